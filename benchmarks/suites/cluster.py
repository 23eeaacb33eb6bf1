"""Each miner on two Dask worker processes on this machine, beside the same search on two threads."""

from functools import partial

from distributed import Client, LocalCluster

import chronomotif
from benchmarks.harness import Figure, best_of, require, timed
from chronomotif._miners.registry import miner_for
from chronomotif._store.cache.folder import forget_graph

VERTICES = 30_000
SHUFFLES = 200


def measure(settings):
    with (
        chronomotif.connect() as db,
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        for planted in db.generate("cluster", vertices=VERTICES)["planted"]:
            miner = getattr(chronomotif, planted["miner"].capitalize())(**planted["options"])
            mine = partial(db.mine, "cluster", miner, write=False)
            (here, local), (there, remote) = (
                best_of(partial(mine, scheduler=it), 2) for it in (None, client)
            )
            require(remote.to_dict()["patterns"], local.to_dict()["patterns"], "the cluster's patterns")
            name = f"`mine {planted['miner']}` of {VERTICES:,} vertices on two workers"
            yield Figure(name, there, "s", beside=f"threads: {here:.1f} s")
        yield from shuffles(db, client)


def shuffles(db, client):
    """Each side starts with nothing cached, so its time includes a pull."""
    for planted in db.generate("shuffled", vertices=3000)["planted"]:
        miner = getattr(chronomotif, planted["miner"].capitalize())(**planted["options"])
        turns = {}
        for scheduler in (None, client):
            db.mine("shuffled", miner, write=False, shuffles=19, scheduler=scheduler)
            forget_graph(db.info("shuffled")["id"])
            simple = miner_for(miner).shuffle_names()[0]
            mine = partial(
                db.mine, "shuffled", miner, write=False, shuffles=SHUFFLES, shuffle=simple, workers=2
            )
            turns[scheduler] = timed(partial(mine, scheduler=scheduler))
        (here, local), (there, remote) = turns.values()
        require(remote.to_dict()["patterns"], local.to_dict()["patterns"], "the cluster's patterns")
        yield Figure(
            f"`mine {planted['miner']} --shuffles {SHUFFLES}`: time on two workers against two threads",
            there / here,
            "times",
            at_most=1.3,
            beside=f"{there:.1f} s against {here:.1f} s, for {remote.summary['shuffles_searched']} copies",
        )

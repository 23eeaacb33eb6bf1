"""Seeded noise that has life's habits, and the same with one reaction planted in it.

Members are busy or quiet, come and go, keep their own hours and days, write in sittings and to lists, favour
some labels, and follow the seasons and their class. But nothing that one does depends on what another did.
"""

from dataclasses import dataclass

import networkx as nx
import numpy as np
import pandas as pd

import chronomotif

HOUR, DAY = 3600, 86400
MONDAY = pd.Timestamp("2025-01-06")
LABELS = np.array(["request", "report", "objection"])


@dataclass
class Members:
    """Who knows whom, and each member's team, activity and time of arrival and departure, as shares of the whole."""

    network: nx.Graph
    teams: np.ndarray
    activity: np.ndarray
    arrivals: np.ndarray
    departures: np.ndarray

    @classmethod
    def drawn(cls, random, count):
        network = nx.powerlaw_cluster_graph(count, 3, 0.5, seed=int(random.integers(2**31)))
        teams = np.zeros(count, int)
        for number, team in enumerate(
            nx.community.greedy_modularity_communities(network, best_n=4, cutoff=4)
        ):
            teams[list(team)] = number
        degrees = np.array([network.degree[member] for member in range(count)])
        activity = random.lognormal(0, 0.7, count) * np.sqrt(degrees)
        arrivals = random.uniform(-0.6, 0.6, count).clip(0)
        departures = (arrivals + random.uniform(0.3, 1.2, count)).clip(max=1)
        return cls(network, teams, activity / activity.mean(), arrivals, departures)

    def present(self, members, share):
        return (self.arrivals[members] <= share) & (share <= self.departures[members])

    def contacts(self, member, share):
        known = np.array(list(self.network[member]))
        return known[self.present(known, share)]

    def table(self):
        return pd.DataFrame({"id": range(len(self.teams)), "team": [f"team {each}" for each in self.teams]})


def calendar(random, days):
    """How busy each day is: quiet weekends, a quiet week, and a busy season."""
    day = np.arange(days)
    season = 1 + 1.5 * np.exp(-(((day - random.uniform(0, days)) / (days / 8)) ** 2))
    holiday = random.integers(days // 7)
    return season * np.where(day % 7 < 5, 1, 0.15) * np.where(day // 7 == holiday, 0.3, 1)


def mail_rows(random, members, days):
    """Rows of sender, receiver, time and label. A sitting has a few messages, and some go to several people."""
    busyness, team_starts = calendar(random, days), random.uniform(5, 15, 4)
    rows = []
    for sender, activity in enumerate(members.activity):
        start, hours = team_starts[members.teams[sender]] + random.normal(0, 0.7), random.uniform(4, 9)
        tastes = random.dirichlet([4, 3, 1])
        for day in np.arange(days).repeat(random.poisson(0.55 * activity * busyness)):
            contacts = members.contacts(sender, day / days)
            if not members.present(sender, day / days) or not len(contacts):
                continue
            time = day * DAY + (start + random.uniform(0, hours)) * HOUR
            for _ in range(random.geometric(0.5)):
                receivers = random.permutation(contacts)[: random.geometric(0.7)]
                label = random.choice(LABELS, p=tastes)
                rows += [(sender, receiver, time, label) for receiver in receivers]
                time += random.lognormal(5, 1)
    return rows


def log(rows, members, *, directed=True, unit="s"):
    table = pd.DataFrame(rows, columns=["source", "target", "time", "label"])
    table["time"] = (MONDAY + pd.to_timedelta(table["time"], unit="s")).dt.floor(unit)
    if table["label"].isna().all():
        table = table.drop(columns="label")
    return chronomotif.read(table, vertices=members.table(), directed=directed, step="1d")


def office_mail(random):
    members = Members.drawn(random, 90)
    return log(mail_rows(random, members, 70), members)


def payments_by_date(random):
    """The same habits, with only the date of each row."""
    members = Members.drawn(random, 150)
    return log(mail_rows(random, members, 49), members, unit="D")


def sensor_contacts(random):
    """Pairs meet, each on its own and mostly in the breaks. A sensor records a meeting every 20 seconds."""
    members, days = Members.drawn(random, 60), 14
    busyness, rows = calendar(random, days), []
    for one, other in members.network.edges:
        rate = 0.6 * np.sqrt(members.activity[one] * members.activity[other])
        for day in np.arange(days).repeat(random.poisson(rate * busyness)):
            if members.present(np.array([one, other]), day / days).all():
                in_break = random.choice([10, 12.5, 15]) + random.uniform(0, 0.5)
                hour = in_break if random.random() < 0.6 else random.uniform(8, 17)
                first = (day * DAY + hour * HOUR) // 20 * 20
                rows += [(one, other, first + 20 * tick, None) for tick in range(random.geometric(0.25))]
    return log(rows, members, directed=False)


def resting_pairs(random):
    """After each row a pair rests for some days, and then waits a random time."""
    members, days = Members.drawn(random, 90), 140
    rest, rows = random.integers(2, 6), []
    for one, other in members.network.edges:
        waits = rest + np.floor(random.exponential(random.uniform(2, 8), days))
        for day in waits.cumsum() - random.integers(30):
            if 0 <= day < days and members.present(np.array([one, other]), day / days).all():
                rows.append((one, other, day * DAY, None))
    return log(rows, members)


def lasting_links(random):
    """Labelled links that last while both ends are there. All grow commoner, and each member favours a label."""
    members, steps = Members.drawn(random, 110), 36
    tastes, rows = random.dirichlet([2, 2, 2], 110), []
    for one, other in members.network.edges:
        use = np.tanh(np.sqrt(members.activity[one] * members.activity[other]))
        label = None
        for step in range(steps):
            if step == 0 or random.random() < 0.3:
                is_on = random.random() < use * (0.5 + 0.5 * step / steps)
                label = random.choice(LABELS, p=(tastes[one] + tastes[other]) / 2) if is_on else None
            if label and members.present(np.array([one, other]), step / steps).all():
                rows.append((one, other, step, label))
    return chronomotif.read(pd.DataFrame(rows, columns=["source", "target", "time", "label"]))


def team_series(random):
    """Series follow one boom and bust, and their team. Hubs drift up, and small members down."""
    members, steps = Members.drawn(random, 120), 60
    degrees = np.array([members.network.degree[member] for member in range(120)])
    drift = 0.5 * np.log2(degrees / np.median(degrees))
    changes = np.sin(np.arange(steps) / 6) + random.normal(size=(4, steps))[members.teams]
    values = (changes + drift[:, None] + random.normal(size=(120, steps))).cumsum(axis=1)
    vertex, time = np.indices(values.shape).reshape(2, -1)
    return chronomotif.read(
        pd.DataFrame(members.network.edges, columns=["source", "target"]),
        vertices=members.table(),
        series=pd.DataFrame({"vertex": vertex, "time": time, "value": values.ravel()}),
    )


NOISE = (office_mail, payments_by_date, sensor_contacts, resting_pairs, lasting_links, team_series)


def reacting_mail(random, percent, react):
    """Office mail in which so many percent of the rows get the reaction, after a few minutes."""
    members = Members.drawn(random, 90)
    rows = mail_rows(random, members, 70)
    for sender, receiver, time, label in rows[:]:
        if random.random() < percent / 100:
            others = members.contacts(receiver, time / DAY / 70)
            delay = 1 + random.lognormal(5.5, 1)
            reactions = react(sender, random.permutation(others[others != sender]), label)
            rows += [(receiver, target, time + delay, new_label) for target, new_label in reactions]
    return log(rows, members)


def replies(random, percent):
    graph = reacting_mail(random, percent, lambda sender, others, label: [(sender, random.choice(LABELS))])
    return graph, ("ab ba", None)


def relays(random, percent):
    graph = reacting_mail(
        random, percent, lambda sender, others, label: [(each, random.choice(LABELS)) for each in others[:1]]
    )
    return graph, ("ab bc", None)


def answered_objections(random, percent):
    graph = reacting_mail(
        random, percent, lambda sender, others, label: [(sender, label)] if label == "objection" else []
    )
    return graph, ("ab ba", "objection")


REACTIONS = {replies: (5, 1, 0.5, 0.2), relays: (10, 2, 1, 0.5), answered_objections: (30, 8, 4, 2)}
"""Each maker, with the percentages that it is tried with. It returns the graph, and the motif's code and label."""

"""What `discover` takes from a table beyond what a load does, and the columns that both take."""

from functools import partial

import pandas as pd
import pytest

from chronomotif import InputError

CONTACTS = "".join(
    f"{20 * time} {time % 6} {(time + 1) % 6} {'AB'[time % 6 // 3]} {'AB'[(time + 1) % 6 // 3]}\n"
    for time in range(30)
)


@pytest.fixture
def implied(read):
    return partial(read, with_implied=True)


def two_columns(names):
    return f"{names},time\nann,bob,1\nbob,cy,2\ncy,ann,3\n"


@pytest.mark.parametrize(
    "names",
    [
        "payer,payee",
        "Sender,Recipient",
        "passer,receiver",
        "caller_id,callee_id",
        "from,to",
        "from_user,to_user",
        "FromNodeId,ToNodeId",
        "exporter,importer",
        "rater,rated",
        "actor,recipient",
        "buyer,seller",
        "origin,destination",
        "nameOrig,nameDest",
    ],
)
def test_the_names_of_two_parties_imply_a_direction(read, implied, names):
    result = implied(two_columns(names))
    assert result.brief == "ann>bob@1 bob>cy@2 cy>ann@3"
    assert "--undirected overrides that" in result.notes
    assert not implied(two_columns(names), directed=False).graph.directed
    assert not read(two_columns(names)).graph.directed


@pytest.mark.parametrize(
    "names",
    [
        "source,target",
        "src,dst",
        "u,v",
        "i,j",
        "node1,node2",
        "user1,user2",
        "player_a,player_b",
        "userId1,userId2",
        "author,coauthor",
        "member,partner",
        "player,other_player",
    ],
)
def test_neutral_names_imply_no_direction(implied, names):
    assert not implied(two_columns(names)).graph.directed


def test_edges_run_to_the_receiver_even_if_that_comes_first(implied):
    assert implied(two_columns("receiver,passer")).brief == "ann>cy@3 bob>ann@1 cy>bob@2"


def test_pairs_in_both_orders_bring_a_warning_unless_the_list_is_symmetric(read, implied):
    def log(delay):
        return "".join(f"p{n} p{n + 1} {10 * n}\np{n + 1} p{n} {10 * n + delay}\n" for n in range(8))

    result = implied(log(3))
    assert not result.graph.directed
    assert "100% of its pairs occur in both orders" in result.warnings
    assert "add --directed" in result.warnings
    sorted_pairs = "".join(f"p{n % 8} p{n % 8 + 1} {n}\n" for n in range(30))
    for quiet in (implied(log(0)), implied(log(3), directed=False), read(log(3)), implied(sorted_pairs)):
        assert not quiet.warnings


@pytest.mark.parametrize("name", ["Behavior", "type", "event type", "Action", "call_kind"])
def test_kinds_of_row_are_the_label(read, implied, name):
    table = f"u,v,time,{name}\na,b,1,play\nb,c,2,fight\n"
    result = implied(table)
    assert result.brief == "a-b@1:play b-c@2:fight"
    assert "--label _ reads none" in result.notes
    assert implied(table, label="_").brief == read(table).brief == "a-b@1 b-c@2"


@pytest.mark.parametrize("kinds", [("call", "call"), ("1", "2"), ("Directed", "Undirected")])
def test_other_columns_named_type_are_no_label(implied, kinds):
    table = "u,v,time,type\na,b,1,{}\nb,c,2,{}\n".format(*kinds)
    assert implied(table).graph.edges.vocabulary == ()


def test_two_columns_that_describe_the_ends_are_an_attribute(read, implied):
    result = implied(CONTACTS)
    assert result.graph.vertices.attributes["class"].tolist() == list("AAABBB")
    assert "vertex attribute 'class'" in result.notes
    named = implied("time u v u_team v_team\n" + CONTACTS)
    assert list(named.graph.vertices.attributes) == ["team"]
    assert not read(CONTACTS).graph.vertices.attributes
    assert not implied(CONTACTS, columns="time,source,target").graph.vertices.attributes


def test_two_columns_that_describe_the_rows_are_no_attribute(implied):
    rows = "".join(f"{n % 6},{(n + 1) % 6},{n},{'AB'[n % 5 % 2]},{'AB'[n % 7 % 2]}\n" for n in range(30))
    assert not implied("u,v,time,before,after\n" + rows).graph.vertices.attributes


def test_unix_times_are_dates(read, implied):
    log = "a b 1700006400\na b 1700179200\n"
    assert implied(log).times[0] == "2023-11-15"
    assert not implied(log, time_format="number").graph.axis.is_dated
    assert not read(log).graph.axis.is_dated
    assert not implied("a b 0\na b 1700179200\n").graph.axis.is_dated


def test_a_rating_is_the_weight_where_there_is_no_better_one(read):
    rows = pd.DataFrame({"source": "a", "target": "b", "rating": [-3, 4], "time": [1, 2]})
    assert read(rows).brief == "a-b@1=-3 a-b@2=4"
    assert read(rows.assign(amount=7)).brief == "a-b@1=7 a-b@2=7"
    assert read(rows.assign(rating=["3", "good"])).brief == read(rows, weight="_").brief == "a-b@1 a-b@2"


def test_seconds_are_the_time_only_if_they_rise(read):
    assert read("u,v,seconds\na,b,1\nb,c,2\nc,d,4\n").brief == "a-b@1 b-c@2 c-d@4"
    assert read("u,v,seconds\na,b,4\nb,c,1\nc,d,2\n").brief == "a-b b-c c-d"


def test_many_rows_with_no_target_can_be_left_out(read):
    table = "actor,recipient,time\na,,1\nb,,2\na,b,3\nb,,4\n"
    with pytest.raises(InputError, match="acts with no partner, leave them out with --skip-bad-rows"):
        read(table)
    assert read(table, skip_bad_rows=True).brief == "a-b@3"


def test_series_that_are_given_as_edges_are_sent_to_their_option(read):
    with pytest.raises(InputError, match="Give it with --series"):
        read("vertex,time,value\na,1,0.5\na,2,0.7\n")

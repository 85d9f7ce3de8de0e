"""The train diagram's lines and the schematic."""

from dataclasses import replace
from itertools import pairwise

from hypothesis import given, settings
from hypothesis import strategies as st

from data_contracts import tables
from tasks.report.network import Network, link
from tasks.report.plan import read_plan
from tasks.report.schematic import lay_out
from tasks.report.train_diagram import plan_lines
from tasks.report.words import Words
from tests.support.stages import make_timetable
from tests.tasks.report.records import make_record


def network(record, links, trains=()):
    track = tables.frame(tables.TRACK, [(*ends, False, False) for ends in links])
    return Network([replace(record, track=track, timetable=make_timetable(trains))])


def test_a_closed_section_is_shaded(folder):
    [line] = plan_lines(read_plan(make_record(folder, "first", [])), Words("en"))
    assert (line["stations"], line["closed"]) == (["A", "B", "C"], [[1, 2, None, None]])


def test_an_express_is_drawn_through_the_stations_that_it_passes(record):
    [line] = plan_lines(read_plan(record), Words("en"))
    runs = {train: points for _, train, *points in line["runs"]}
    assert len(runs) == 6 and runs["202"][1::2] == line["y"]
    assert runs["202"][0] < runs["202"][2] < runs["202"][4]


def test_a_line_follows_the_through_trains_at_a_junction(record):
    found = network(record, ["AB", "BC", "BD", "DE"], ["V A 06:00 B 06:10 C 06:20"])
    assert sorted(map("".join, found.lines())) == ["ABC", "BDE"]


def test_with_no_through_train_the_main_line_is_the_longest_way(record):
    assert "".join(network(record, ["AB", "BC", "CD", "CX", "DE", "DZ", "EF"]).lines()[0]) == "ABCDEF"


def test_a_loop_ends_where_it_began(record):
    assert network(record, ["AB", "BC", "CA"]).lines() == [["A", "B", "C", "A"]]


LINKS = st.sets(st.frozensets(st.sampled_from("ABCDEFGHIJKL"), min_size=2, max_size=2), min_size=1, max_size=16)


@settings(max_examples=60)
@given(LINKS)
def test_any_network_is_drawn_whole_with_no_two_stations_in_one_place(record, links):
    found = network(record, sorted(map(sorted, links)))
    drawn = [link(*hop) for line in found.lines() for hop in pairwise(line)]
    assert len(drawn) == len(links) and set(drawn) == links
    schematic = lay_out(found)
    assert len(schematic.tracks) == len(links) and {track.link for track in schematic.tracks} == links
    assert len(set(schematic.stations.values())) == len(set().union(*links))
    assert all(0 < x < schematic.width and 0 < y < schematic.height for x, y in schematic.stations.values())

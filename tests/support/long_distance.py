"""An invented long-distance feed: a busy corridor, regional lines, and trains that run for days on some days a week."""

import itertools

from tests.support.exports import write_feed

# Stops, minutes between them, minutes at every sixth stop, the hours at which trains leave each end, and their days.
LINES = {
    "corridor": (14, 22, 3, (6, 7, 9, 10, 12, 14, 15, 17, 18, 19), ("1111111", "1111100", "1111110")),
    "coast": (12, 25, 2, (6, 8, 11, 13, 16, 18), ("1111111", "0111101")),
    "lakes": (10, 28, 2, (7, 9, 12, 15, 17), ("1111111", "1111100")),
    "border": (9, 30, 0, (6, 9, 12, 16, 19), ("1111111", "0000011")),
    "forest": (40, 18, 10, (7,), ("1010100",)),
    "fjord": (30, 25, 0, (8,), ("0101010",)),
    "bay": (28, 48, 25, (19,), ("0010101",)),
    "tundra": (60, 45, 30, (12,), ("0100001",)),
    "prairie": (66, 88, 50, (10,), ("0010001",)),
}


def write_long_distance_feed(folder, lines=LINES):
    """Each line starts at the far end of the one before, or at the first one's start."""
    stops, trips, calls, services = {}, [], [], set()
    for number, (line, (count, hop, dwell, hours, days)) in enumerate(lines.items()):
        way = ["hub" if number % 2 == 0 else f"{list(lines)[number - 1]}{lines[list(lines)[number - 1]][0] - 1}"]
        way += [f"{line}{at}" for at in range(1, count)]
        north, east = stops.setdefault(way[0], (45.0, -80.0))
        for at, stop in enumerate(way[1:], start=1):
            stops[stop] = north + at * hop * 0.0008 * (number - 4), east - at * hop * 0.009
        for (hour, service), back in itertools.product(zip(hours, itertools.cycle(days)), (0, 1)):
            trip, time = f"{line}-{hour}-{back}", 60 * hour + 7 * number + 20 * back
            trips.append(f"r,{service},{trip}")
            services.add(service)
            for at, stop in enumerate(way[::-1] if back else way):
                leaves = time + (dwell if at % 6 == 5 else 0)
                calls.append(f"{trip},{time // 60}:{time % 60:02}:00,{leaves // 60}:{leaves % 60:02}:00,{stop},{at}")
                time = leaves + hop

    def table(header, rows):
        return "\n".join([header, *rows, ""])

    return write_feed(
        folder,
        agency=("Asia/Tokyo", "Canada/Eastern"),
        stops=table("stop_id,stop_name,stop_lat,stop_lon", (f"{s},{s},{n:.4f},{e:.4f}" for s, (n, e) in stops.items())),
        trips=table("route_id,service_id,trip_id", trips),
        stop_times=table("trip_id,arrival_time,departure_time,stop_id,stop_sequence", calls),
        calendar=table(
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            (f"{days},{','.join(days)},20260101,20271231" for days in sorted(services)),
        ),
    )

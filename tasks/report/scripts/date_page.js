// A date's page. The file holds a month: this puts together the date that the address names, as in #2026-07-14.

/** The date's duties, each with its person and its steps for the diagram. @param {DateParts} parts */
function crewsOf({ duties, people, working, timetable }, date) {
  const crews = duties.map(([duty, daysLater, name, depot, status, hours, sleep, work, card], place) => {
    const starts = new Date(Date.parse(date) + daysLater * DAY * 1000).toISOString().slice(0, 10);
    const href = card.replace("#", `?date=${starts}#`);
    const steps = /** @type {any[]} */ ([]);
    return { duty, name, person: people[place], depot, status, hours, sleep, work, href, steps };
  });
  const board = (kind, place, trip) => crews[place].steps.push({ ...timetable.trips[trip], kind, trip, shift: 0 });
  working.works.forEach((places, trip) => places.forEach((place) => board("work", place, trip)));
  for (const [trip, places] of Object.entries(working.rides)) {
    for (const place of places) board("ride", place, Number(trip));
  }
  for (const [place, from, start, to, end] of working.transfers) {
    crews[place].steps.push({ kind: "transfer", from, start, to, end, shift: 0 });
  }
  for (const crew of crews) crew.steps.sort((one, other) => one.start - other.start);
  return crews;
}

const namesOf = (crews) => crews.flatMap((crew) => [crew.duty, crew.name, crew.person]);
const listed = (texts) => texts.filter(Boolean).join(say("comma"));
const labelOf = (crew) => (crew.status === "absent" ? say("absent_crew", { duty: crew.name }) : crew.name);

/** The date's trips, each with those who work it and those who ride it. @param {DateParts} parts */
function crewedTrips({ timetable, working }, crews) {
  const left = new Set(working.uncovered);
  const crewsAt = (places = []) => places.map((place) => crews[place]);
  return timetable.trips.map((trip, number) => {
    const [works, rides, uncovered] = [crewsAt(working.works[number]), crewsAt(working.rides[number]), left.has(number)];
    const label = listed(works.map(labelOf)) || say(uncovered ? "uncovered" : trip.bus ? "run_by_others" : "not_counted");
    const people = listed(works.map((crew) => crew.person));
    const duties = works.map((crew) => crew.name);
    return { ...trip, works, rides, label, people, duties, uncovered, crew: `${label} ${people}`.trim() };
  });
}

// A row for each train, and a further one wherever its crew or its riders change.
function trainRows(trips) {
  const trains = new Map();
  for (const trip of [...trips].sort((one, other) => one.start - other.start)) {
    for (const leg of legsOf(trip)) {
      const key = JSON.stringify([trip.vehicle, leg.train]);
      const legs = trains.get(key) ?? trains.set(key, []).get(key);
      const [last, riders] = [legs.at(-1), listed(trip.rides.map(labelOf))];
      if (last?.trip.label === trip.label && last.riders === riders) Object.assign(last, { to: leg.to, end: leg.end });
      else legs.push({ ...leg, trip, riders });
    }
  }
  return [...trains.values()].sort(([one], [other]) => one.start - other.start).flat().map((leg) => ({
    names: [leg.train, ...namesOf([...leg.trip.works, ...leg.trip.rides])],
    crews: [...leg.trip.works, ...leg.trip.rides],
    bad: leg.trip.uncovered || leg.trip.works.some((crew) => crew.status === "absent"),
    cells: [leg.train, leg.from, clock(leg.start), leg.to, clock(leg.end),
      leg.trip.label, leg.trip.people, leg.riders, leg.trip.vehicle],
  }));
}

// Fills a section's table. `classes` has each column's.
/** @param {string} id @param {TableRow[]} rows @param {string[]} classes */
function fillTable(id, rows, classes) {
  const lines = d3.select(`#${id} tbody`).selectAll("tr").data(rows).join("tr")
    .classed("bad", (row) => row.bad ?? false);
  lines.selectAll("td").data((row) => row.cells).join("td").attr("class", (_, column) => classes[column] || null)
    .text((cell) => cell);
  return { section: byId(id), rows, lines };
}

/** @param {string} date @param {DateParts} parts */
function datePage(date, parts) {
  const crews = crewsOf(parts, date);
  const trips = crewedTrips(parts, crews);
  const trains = trainRows(trips);
  const journeyCells = ["", "station", "", "to", ""];
  const tables = [
    fillTable("uncovered", parts.uncovered.map((cells) => ({ cells, names: cells[0].split(" ") })),
      [...journeyCells, "long", "long"]),
    fillTable("trains", trains, [...journeyCells, "who", "who", "riders", "minor"]),
    fillTable("crews", crews.map((crew) => ({
      names: [...namesOf([crew]), ...trains.filter((row) => row.crews.includes(crew)).map((row) => row.cells[0])],
      bad: crew.status === "absent",
      href: crew.href,
      cells: [crew.name, crew.person, crew.depot, say(crew.status), crew.hours, crew.sleep, crew.work, ""],
    })), ["", "who", "minor", "", "", "minor", "minor"]),
    fillTable("bookings", parts.bookings.map(([place, ...booking]) => ({
      names: namesOf([crews[place]]),
      cells: [...booking, crews[place].name, crews[place].person, ""],
    })), journeyCells),
  ];
  tables[2].lines.filter((row) => Boolean(row.href)).select("td:last-child").append("a")
    .attr("href", (row) => row.href ?? "").text(say("to_card"));
  tables[3].lines.select("td:last-child").append("i").attr("class", "box");

  Object.assign(plan, { trips, horizon: parts.horizon, lines: parts.timetable.lines });
  plan.duties = /** @type {any[]} */ (crews.filter((crew) => crew.steps.length));
  for (const duty of plan.duties) dutiesByName.set(duty.name, duty);
  byId("diagram").hidden = !trips.length;
  if (trips.length) trainDiagram();

  const [search, names] = [fieldById("find"), tables.flatMap(({ rows }) => rows.flatMap((row) => row.names))];
  function find() {
    const wanted = search.value.trim() ? matcher(search.value, names) : () => true;
    for (const { section, lines } of tables) {
      lines.property("hidden", (row) => !row.names.some(wanted));
      section.hidden = !section.querySelector("tbody tr:not([hidden])");
    }
    const nothing = search.value.trim() && tables.every(({ section }) => section.hidden);
    fieldById("found").value = nothing ? say("not_on_date") : "";
    const meant = crews.filter((crew) => search.value.trim() && namesOf([crew]).some(wanted));
    fieldById("diagram-search").value = meant.length ? meant[meant.length - 1].name : search.value;
    byId("diagram-search").dispatchEvent(new Event("input"));
  }
  search.value = new URLSearchParams(location.search).get("find") ?? "";
  search.addEventListener("input", find);
  find();
}

{
  const month = /** @type {MonthData} */ (plan);
  const date = location.hash.slice(1) || Object.keys(month.dates)[0];
  const known = Object.hasOwn(month.dates, date);
  [byId("no-such-date").hidden, byId("of-date").hidden] = [known, !known];
  if (known) {
    byId(date).classList.add("shown");
    document.title += ` · ${byId(date).querySelector("h1")?.textContent}`;
    const parts = Object.entries(month.dates[date]).map(([name, place]) => [name, month.parts[place]]);
    datePage(date, Object.fromEntries(parts));
  }
  window.addEventListener("hashchange", () => location.reload());
  byId("print-bookings").addEventListener("click", () => {
    document.body.classList.add("bookings-only");
    window.print();
  });
  window.addEventListener("afterprint", () => document.body.classList.remove("bookings-only"));
}

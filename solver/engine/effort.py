"""How hard the fast method searches. Work is in the pricer's units, and for each task."""

import math
from dataclasses import dataclass, replace

_LARGE = 3000  # tasks


@dataclass(frozen=True, kw_only=True)
class DiveSettings:
    # One fractional column is fixed at a time for this many in use. Fewer is faster and rougher.
    columns_per_fixing: float
    rounds: int  # of generation after each fixing, unless it settles sooner; too few leave tasks uncovered
    tolerance: float  # generation stops once new columns would save less than this share of the cost
    tries: int = 1  # ways to fix, where the first loses much
    work: float = math.inf  # by which the dive is paced
    most_rounds: int = 0  # where they are cheap

    def paced(self, in_use: float, rounds_per_column: float) -> "DiveSettings":
        """Early fixings lose least and cost most, so on a dense network a dive starts up to three times as fast."""
        usual, affordable = self.columns_per_fixing, max(1.0, in_use) * rounds_per_column / self.rounds
        rounds = max(self.rounds, int(min(rounds_per_column, self.most_rounds)))
        return replace(self, columns_per_fixing=min(max(affordable, usual / 3), usual), rounds=rounds)


@dataclass(frozen=True, kw_only=True)
class Effort:
    """The root's duals guide the dive and make the bound, so a longer root improves both."""

    root_rounds: int  # at most
    root_tolerance: float  # as in `DiveSettings`
    root_work: float  # at most
    dive: DiveSettings
    proof_work: float = 0  # buys a wider beam, and so a tighter bound
    proof_width: int = 2  # of a proof's first beam, as a multiple of a round's; wider ones know a spell to the minute
    loose_proof_work: float = 0  # more, and not for each task, where tight rules leave the bound far below the root
    proof_rounds: int = 0  # with none, the search ends after its dive
    work: float = 0  # in all; improvement gets what is left, or a quarter
    rescue_work: float = 0  # more for improvement, while tasks are uncovered
    branching_work: float = 0  # for a small problem, and not for each task
    # A problem that is hard but not large may get this many times the work: see `for_dense` and `Improver.run`.
    most_multiple: float = 1

    def multiple(self, tasks: int) -> float:
        return min(max(_LARGE / tasks, 1.0), self.most_multiple)

    def for_dense(self, tasks: int) -> "Effort":
        """More for the root, the dive and the proof, since with long columns the relaxation settles slowly."""
        multiple = self.multiple(tasks)
        dive = replace(self.dive, work=multiple * self.dive.work)
        root_work, proof_work = self.most_multiple * self.root_work, multiple * self.proof_work
        return replace(self, root_work=root_work, dive=dive, proof_work=proof_work)


EFFORTS = {
    "quick": Effort(
        root_rounds=60,
        root_tolerance=0.01,
        root_work=20_000,
        dive=DiveSettings(columns_per_fixing=25, rounds=3, tolerance=0.01, work=15_000, most_rounds=5),
        proof_work=5_000,
        proof_rounds=1,
        work=25_000,
        rescue_work=60_000,
    ),
    "normal": Effort(
        root_rounds=150,
        root_tolerance=0.001,
        root_work=30_000,
        dive=DiveSettings(columns_per_fixing=50, rounds=6, tolerance=0.003, tries=3, work=60_000, most_rounds=10),
        proof_work=15_000,
        proof_width=8,
        loose_proof_work=150_000_000,
        proof_rounds=4,
        work=140_000,
        rescue_work=150_000,
        branching_work=20_000_000,
        most_multiple=2,
    ),
    "thorough": Effort(
        root_rounds=400,
        root_tolerance=0.0002,
        root_work=300_000,
        dive=DiveSettings(columns_per_fixing=100, rounds=10, tolerance=0.001, tries=4, work=400_000, most_rounds=25),
        proof_work=150_000,
        proof_width=8,
        loose_proof_work=600_000_000,
        proof_rounds=10,
        work=900_000,
        rescue_work=1_000_000,
        branching_work=300_000_000,
    ),
}
# From a plan that is nearly right. Here `work` is for the size of a small problem.
MENDING = {
    # A hasty dive leaves tasks uncovered, and covering them afterwards takes longer than it saved.
    "quick": replace(EFFORTS["quick"], root_rounds=40, dive=EFFORTS["normal"].dive, work=10_000),
    "normal": replace(
        EFFORTS["normal"],
        root_rounds=60,
        root_tolerance=0.002,
        root_work=60_000,
        proof_work=10_000,
        loose_proof_work=0,
        proof_rounds=1,
        work=36_000,
    ),
    "thorough": replace(EFFORTS["thorough"], work=300_000),
}
# For a plan against the clock. With fewer than three rounds after each fixing, a dive strands many tasks.
HURRIED = DiveSettings(columns_per_fixing=12, rounds=4, tolerance=0.01, work=15_000)
ROUGH = Effort(
    root_rounds=15,
    root_tolerance=0.05,
    root_work=60_000,
    dive=DiveSettings(columns_per_fixing=12, rounds=1, tolerance=0.05),
)

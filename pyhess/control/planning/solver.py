"""Call PIQP. It holds the interpreter's lock, so a long solve gets a process of its own, which Ctrl-C can end.

That process runs this file as a script. Importing pyhess here would add a second to its start.
"""

import pickle
import subprocess
import sys
from typing import Any

_LARGEST_IN_PROCESS = 20_000  # variables, which take a few tenths of a second
# Long stretches of storage make the multipliers tiny, and PIQP's usual regularisation would swamp them.
_SETTINGS = {
    "eps_abs": 1e-9,
    "eps_duality_gap_rel": 1e-4,
    "reg_lower_limit": 1e-13,
    "reg_finetune_lower_limit": 1e-15,
    "max_iter": 120,
    "eps_primal_inf": 1e-30,  # it would take a store that starts full or empty for a proof that there is no solution
    "eps_dual_inf": 1e-30,
}
_FEASIBLE = 1e-4

Problem = tuple[Any, ...]  # the arguments of PIQP's `setup`; the second has a cost for each variable
# The values, their cost, and the multipliers of the equalities and of the inequalities. Or else why there are none.
Answer = tuple[Any, float, Any, Any] | str


def solve(problem: Problem) -> Answer:
    if problem[1].size <= _LARGEST_IN_PROCESS:
        return _solve_here(problem)
    done = subprocess.run([sys.executable, "-P", __file__], input=pickle.dumps(problem), capture_output=True)
    if done.returncode:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return f"its process ended with status {done.returncode} ({said or 'perhaps for lack of memory'})"
    answer: Answer = pickle.loads(done.stdout)
    return answer


def _solve_here(problem: Problem) -> Answer:
    import piqp

    solver = piqp.SparseSolver()
    for name, value in _SETTINGS.items():
        setattr(solver.settings, name, value)
    solver.setup(*problem)
    status, found = solver.solve(), solver.result
    if status not in (piqp.PIQP_SOLVED, piqp.PIQP_MAX_ITER_REACHED) or not found.info.primal_res < _FEASIBLE:
        return str(status.name)
    return found.x.copy(), float(found.info.primal_obj), found.y.copy(), found.z_u.copy()


if __name__ == "__main__":
    pickle.dump(_solve_here(pickle.load(sys.stdin.buffer)), sys.stdout.buffer)

import highspy
import pytest

from fuzzyvrp import generate, solve_exact
from fuzzyvrp.models.highs import empty_program


def run_own_program(threads):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", threads)
    highs.addVar(0, 1)
    return highs.run()


@pytest.fixture(autouse=True)
def no_scheduler():
    highspy.Highs.resetGlobalScheduler(True)
    yield
    highspy.Highs.resetGlobalScheduler(True)


def test_highs_is_held_to_one_thread_whatever_the_machine():
    assert empty_program([1.0], [1.0]).getOptionValue("threads")[1] == 1


@pytest.mark.parametrize("formulation", ["paper", "routes"])
def test_the_callers_own_threads_work_before_and_after_a_proof(formulation):
    for _ in range(2):
        assert solve_exact(generate(4), formulation=formulation).status == "optimal"
        assert run_own_program(4) == highspy.HighsStatus.kOk

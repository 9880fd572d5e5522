import pytest

from fuzzyvrp import Assignment, Decision, Dispatcher, InputError, Plan, generate, sample_demands, simulate, trace_day
from support import on_a_line

INSTANCE, PLAN = generate(8, spread=0.6).with_parameters(capacity=110), Plan([range(1, 9)])


class BelowLikely:
    """`pr` at its default threshold, written as a user would."""

    def __init__(self):
        self.states = []

    def decide(self, state):
        self.states.append(state)
        likely = state.instance.demands[state.instance.node(state.remaining[0])].likely
        return Decision(reload=not state.at_depot and (state.reload_planned or state.load < likely))


class Answering:
    name = "mine"

    def __init__(self, answer):
        self.decide = answer


@pytest.mark.parametrize("plan", [PLAN, Plan(PLAN.routes, assignments=[Assignment(reloads_after=[3])])])
def test_a_rule_of_ones_own_drives_like_the_same_rule_of_ours(plan):
    costs = simulate(INSTANCE, plan, policies=["pr", BelowLikely()], scenarios=200).costs
    assert costs["BelowLikely"] == pytest.approx(costs["pr"])
    assert costs["pr"].std() > 0


def test_it_sees_the_demands_of_the_visited_and_no_others():
    policy, (day,) = BelowLikely(), sample_demands(INSTANCE, 1)
    events = trace_day(INSTANCE, PLAN, day, policy=policy).events[0]
    for done, state in enumerate(state for state in policy.states if not state.at_depot):
        assert state.seen == {event.place: event.demand for event in events if 0 < event.place <= done + 1}


def test_the_dispatcher_takes_its_advice():
    backwards = Answering(lambda state: Decision(order=sorted(state.remaining, reverse=True)))
    day = Dispatcher(on_a_line((1, 1), (2, 1), (3, 1)), Plan([[1, 2, 3]]), policy=backwards)
    assert (day.advise(1).next_stop, day.record(1, 3, 1).order) == (3, (2, 1))


@pytest.mark.parametrize(
    ("policies", "cause"),
    [
        (Answering(lambda state: Decision(reload=True)), "mine, for vehicle 1 at 0, cannot reload"),
        (Answering(lambda state: Decision(order=[1, 2])), "must order just the remaining"),
        (Answering(lambda state: "go"), "must return a Decision"),
        ([Answering(Decision), Answering(Decision)], "two policies are called mine"),
        (BelowLikely, "an object with a method decide"),
    ],
)
def test_a_wrong_answer_is_explained(policies, cause):
    with pytest.raises(InputError, match=cause):
        simulate(INSTANCE, PLAN, policies=policies, scenarios=2)

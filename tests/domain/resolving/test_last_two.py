from weakref import WeakSet

from domain.resolving.last_two import keeping_last_two


def test_the_result_used_longest_ago_is_gone_before_a_third_is_made():
    alive, seen = WeakSet(), []

    class Result:
        def __init__(self, name):
            seen.append((name, {each.name for each in alive}))
            self.name = name
            alive.add(self)

    cached = keeping_last_two(lambda name: Result(name))
    assert [cached(name).name for name in "abacab"] == list("abacab")
    assert seen == [("a", set()), ("b", {"a"}), ("c", {"a"}), ("b", {"a"})]

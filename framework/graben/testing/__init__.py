"""The conformance suite, which tells whether a plugin keeps the contract of its kind.

In a plugin's tests:

    @pytest.mark.parametrize("check", checks_for(MyPlugin), ids=str)
    def test_conformance(check):
        check()
"""

from graben.testing.candidate import ConformanceError
from graben.testing.suite import Check, check_plugin, checks_for

__all__ = ["Check", "ConformanceError", "check_plugin", "checks_for"]

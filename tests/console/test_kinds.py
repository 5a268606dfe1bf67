import pytest
from playwright.sync_api import Error

from airward.service.submissions import SUBMISSION_KINDS

DESCRIBE = """async (name) => {
  const kind = (await import("/console/js/plan/kinds.js")).kindOf(name);
  const words = ["label", "target", "resource", "resources", "unit", "amount"];
  return {
    missing: words.filter((word) => !kind[word]),
    views: [kind.deployment, kind.roster ?? kind.deployment].map(({ view }) => typeof view),
  };
}"""


@pytest.mark.quick
def test_the_console_knows_every_kind_and_refuses_any_other(user):
    user.page.goto("/")
    for kind in SUBMISSION_KINDS:
        assert user.page.evaluate(DESCRIBE, kind) == {"missing": [], "views": ["function"] * 2}
    with pytest.raises(Error, match="cannot show a novel game"):
        user.page.evaluate(DESCRIBE, "novel")

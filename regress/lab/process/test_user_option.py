"""A missing user is reported together with the option that names another."""

from process.test_processes import MINIMAL, bgpd, needs_root

ADVICE = 'create it, or name another with the "user" option'


@needs_root
def test_a_missing_user_points_to_the_option(lab):
    router = lab.router(lab.host(), MINIMAL + "user no-such-user", start=False)
    assert ADVICE in bgpd(router).stderr
    assert ADVICE in router.start().log

"""A command line that a released bgpctl understood still means the same.

If a new keyword fails this test, give its row in bgpctl/command.c a
`min_abbrev` that is longer than the abbreviations that the failure lists.
"""

import functools

from kit.released import command_lines, next_phrases, with_values
from kit.router import BUILD

following = functools.cache(next_phrases)


def keywords(build, words):
    return {phrase.split()[0] for phrase in following(build, words) or ()
            if not phrase.startswith("<")}


def positions(build):
    """Each run of words that another word can follow."""
    lines = map(with_values, command_lines(build))
    return sorted({words[:n] for words in lines for n in range(len(words))})


def abbreviates(build, before, text, keyword):
    """Two words mean the same if the same phrases can follow them."""
    after = following(build, (*before, text))
    return after is not None and after == following(build, (*before, keyword))


def abbreviations_at_risk(release, before, keyword):
    """The shortest that was unique, and those that fit another word today."""
    others = keywords(BUILD, before) - {keyword}
    unique = [keyword[:n] for n in range(1, len(keyword))
              if keyword[:n] not in keywords(release.build, before)
              and abbreviates(release.build, before, keyword[:n], keyword)]
    return [text for text in unique if text == unique[0]
            or any(other.lower().startswith(text) for other in others)]


def test_every_command_and_argument_is_still_offered(release):
    released = command_lines(release.build)
    assert len(released) > 200
    assert not set(released) - set(command_lines(BUILD))


def test_unique_abbreviations_keep_their_meaning(release):
    tried, broken = 0, []
    for before in positions(release.build):
        for keyword in sorted(keywords(release.build, before)):
            for text in abbreviations_at_risk(release, before, keyword):
                tried += 1
                if (text in keywords(BUILD, before)
                        or not abbreviates(BUILD, before, text, keyword)):
                    broken.append(f"{' '.join((*before, text))}: {keyword}")
    assert tried > 200
    assert not broken, "\n".join(broken)


def test_no_new_keyword_stands_where_a_name_could(release):
    """It would hide the neighbor, or the reason, that is spelled like it."""
    hidden = [
        " ".join((*before, keyword)) for before in positions(release.build)
        if following(release.build, (*before, "any-name")) is not None
        for keyword in keywords(BUILD, before)
        - keywords(release.build, before)]
    assert not hidden

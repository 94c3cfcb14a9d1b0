"""Drafts as arrays: the families, thread counts, and WIF files in and out."""

import io
import re

import dtx_to_wif
import numpy as np
import pytest

from tests.support.drafts import LIFTS, WIF
from thick_surfaces.bake.drafts import families, loom, model, tartan, wif
from thick_surfaces.bake.drafts.families import Numbers
from thick_surfaces.bake.drafts.limits import CRIMP_RANGE, HIGHEST_FLOAT, DraftError
from thick_surfaces.bake.steps import finish


@pytest.fixture
def scene():
    """Nothing here touches the file."""


def read(text):
    return wif.read(text if isinstance(text, bytes) else text.encode())[0]


def rows(lifts):
    return " ".join("".join(".#"[int(it)] for it in row) for row in lifts)


@pytest.mark.parametrize(
    ("family", "numbers", "picks"),
    [
        ("PLAIN", Numbers(), "#. .#"),
        ("BASKET", Numbers("2/1"), "##. ##. ..#"),
        ("RIB", Numbers("2/2"), "#. #. .# .#"),
        ("TWILL", Numbers("3/1"), "#.## ##.# ###. .###"),
        ("TWILL", Numbers("1 2", step=-1), "#.. ..# .#."),
        ("HERRINGBONE", Numbers(run=2), "#.#. ##.. .#.# ..##"),
    ],
)
def test_a_family_has_its_interlacing(family, numbers, picks):
    assert rows(families.FAMILIES[family](numbers)) == picks


@pytest.mark.parametrize("shafts", range(5, 17))
def test_a_satin_binds_each_thread_once_and_no_bindings_touch(shafts):
    bound = ~families.FAMILIES["SATIN"](Numbers(shafts=shafts))
    assert (bound.sum(axis=0) == 1).all() and (bound.sum(axis=1) == 1).all()
    assert not any((bound & np.roll(bound, (1, side), (0, 1))).any() for side in (-1, 1))


@pytest.mark.parametrize("floats", ["", "2", "2/0", "2/2/1", "a/b", "200/200", "-2/2"])
def test_wrong_floats_are_refused(floats):
    with pytest.raises(DraftError, match="Over/Under"):
        families.FAMILIES["TWILL"](Numbers(floats))


def test_a_figure_has_the_second_draft_and_keeps_its_proportions():
    ground, picture = families.FAMILIES["SATIN"](Numbers()), np.zeros((20, 10))
    picture[:10] = 1
    lifts = families.figured(ground, ~ground, picture, 41, weft_spacing=2.0)
    assert lifts.shape == (40, 40)
    assert (lifts[:20].mean(), lifts[20:].mean()) == (0.2, 0.8)


def test_yarns_lie_on_their_side_at_each_crossing_and_floats_arch():
    lifts = np.random.default_rng(0).random((40, 30)) < 0.7
    lifts[:, 0] = np.arange(40) < 9
    maps, _ = finish(loom.build(model.Draft(lifts, model.order_of([]), model.order_of([]))))
    warp, weft = np.split((maps["paths"][..., :3] / 127.5 - 1) * CRIMP_RANGE @ (1, 6, 1) / 8, 2)
    assert (np.where(lifts, warp - weft, weft - warp) > 1.95).all()
    assert np.abs([warp, weft]).max() < HIGHEST_FLOAT
    assert warp[4, 0] > warp[1, 0] > warp[0, 0]


@pytest.mark.parametrize(
    ("text", "counts"),
    [
        ("K4 R24 Y2", [4, 24, 2]),
        ("k/4, r24, db6, y/2", [4, 24, 6, 2, 6, 24]),
        ("...K4R24Y2...", [4, 24, 2]),
        ("K=101010BLACK; Z#00FF00 K4 Z2", [4, 2]),
    ],
)
def test_a_thread_count_gives_its_stripes(text, counts):
    assert [count for _, count in tartan.stripes(text)] == counts


def test_a_letter_can_have_a_shade_of_its_own():
    assert tartan.stripes("R=FF0033 R2") == [((1.0, 0.0, 0.2), 2)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("K4 Z2", "no known"),
        ("K4 R", '"R"'),
        ("K0", "no threads"),
        ("K9999", "limit"),
    ],
)
def test_a_wrong_thread_count_is_refused(text, cause):
    with pytest.raises(DraftError, match=cause):
        tartan.stripes(text)


def test_a_file_gives_its_crossings_and_colours():
    draft = read(WIF)
    assert (draft.lifts == LIFTS).all()
    assert draft.warp[:3, :3].tolist() == [[1, 0, 0], [0, 1, 0], [1, 0, 0]]
    assert (draft.weft[:, :3] == (0, 0, 1)).all()
    assert (read(WIF.replace("Shed=true", "Shed=no")).lifts == ~LIFTS).all()


LIFTPLAN = "[LIFTPLAN]\n1=1,2\n2=2,3\n3=3,4\n4=1\n5=1,2,3\n"
AS_SAVED = {
    "lower case": WIF.lower(),
    "Windows": WIF.replace("\n", "\r\n") + "\x1a",
    "old Mac": WIF.replace("\n", "\r"),
    "byte order mark": WIF.encode("utf-8-sig"),
    "UTF-16": WIF.encode("utf-16"),
    "Latin-1 in a mail": f"From: Åsa\nSee [1] = below\n\n{WIF}".encode("latin-1"),
    "spaces": WIF.replace("=", " = ").replace(",", ", ").replace("\n", " \n\t"),
    "comments": WIF.replace("\n", " ; so\n;1=9\n").replace("[TIEUP]", "[TIEUP] (rising)\n(4=1)"),
    "a liftplan": WIF.partition("[TIEUP]")[0] + LIFTPLAN,
    "a liftplan that the tie-up overrules": WIF + LIFTPLAN.replace("4=1", "4=2"),
    "a treadling cut short": WIF.replace("4=4\n5=2,4\n", "") + LIFTPLAN,
    "zeros": WIF.replace("4=1\n", "4=0,1\n"),
    "a range of 999": WIF.replace("255", "999"),
    "old colours": re.sub(r"\[COLOR TABLE][^[]*", "", WIF)
    .replace("Color=1", "Color=1,255,0,0")
    .replace("Color=2", "Color=2,0,0,255")
    .replace("]\n2=3", "]\n2=3,0,255,0"),
    "no counts": re.sub(r"(Threads|Shafts|Treadles)=.", "", WIF),
    "a loom's whole width": WIF.replace("Threads=6", "Threads=1200"),
}


@pytest.mark.parametrize("name", AS_SAVED)
def test_a_file_as_people_save_it_gives_the_same_cloth(name):
    found, plain = read(AS_SAVED[name]), read(WIF)
    assert all(map(np.array_equal, vars(found).values(), vars(plain).values()))


def test_sizes_keep_their_ratios_across_units():
    text = WIF.replace("Color=1", "Units=Inches\nSpacing=0,1").replace(
        "Color=2", "Units=Decipoints"
    )
    draft = read(text + "[WEFT SPACING]\n1=36\n2=144\n3=36\n")
    assert draft.warp[:, model.SPACING] == pytest.approx([0.254] * 6)
    assert draft.weft[:, model.SPACING] / 0.127 == pytest.approx([1, 4, 1, 1, 1])


@pytest.mark.parametrize(
    ("right", "wrong", "message"),
    [
        ("3=3,4", "3=3,x", r'Line 31, in \[TIEUP]: "x" is not a whole number'),
        ("5=2\n", "5=7\n", "Line 26.*no shaft 7"),
        ("5=2,4", "5=9", "Line 38.*no treadle 9"),
        ("5=2\n", "5 2\n", 'Line 26.*"5 2" should be a number'),
        ("5=2\n", "5\n", "Line 26.*should be a number"),
        ("5=2\n", "4=2\n", "Line 26.*another value in line 25"),
        ("6=1", "7=1", "Line 27.*past the last of 6 ends"),
        ("]\n2=3", "]\n2=8", "Line 20.*colour 8 is not"),
        ("1=255,0,0", "1=256,0,0", "Line 16.*from 0 to 255"),
        ("Shed=true", "Shed=perhaps", "Line 6.*true or false"),
        ("Threads=6", "Threads=999999999", "Line 8.*past the limit of 4,096"),
        ("[THREADING]", "[NOTES]", r"ends at line 38 with no \[THREADING]"),
        ("[TIEUP]", "[NOTES]", r"no \[TIEUP]"),
        ("[WIF]", "", "no WIF file"),
    ],
)
def test_a_broken_file_is_refused_with_its_line_and_cause(right, wrong, message):
    with pytest.raises(DraftError, match=message):
        read(WIF.replace(right, wrong))


def test_too_many_crossings_are_refused():
    text = re.sub("Threads=.", "Threads=4000", WIF).replace("6=1", "4000=1")
    with pytest.raises(DraftError, match=r"Line 11.*too large"):
        read(text.replace("5=2,4", "4000=1"))


def test_the_reader_raises_only_its_own_error():
    random, outcomes = np.random.default_rng(0), set()
    pieces = [*"=[],;-.0\n\x00\xff²٣", "nan", "1e999", "9" * 5000, "4096", "[WARP SPACING]\n1="]
    for _ in range(1500):
        text = WIF
        for _ in range(random.integers(1, 5)):
            start = random.integers(len(text))
            piece = pieces[random.integers(len(pieces))] * random.integers(2)
            text = text[:start] + piece + text[start + random.integers(12) :]
        try:
            draft = read(text)
        except DraftError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert draft.lifts.shape == (len(draft.weft), len(draft.warp))
            assert np.isfinite(draft.warp).all() and (draft.warp[:, 3:] > 0).all()
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", range(20))
def test_saving_and_loading_gives_the_same_draft(seed):
    random = np.random.default_rng(seed)
    picks, ends = random.integers(1, 40, 2)

    def order(count):
        colors = random.integers(0, 256, (3, 3))[random.integers(3, size=count)] / 255
        return np.hstack([colors, random.choice([0.05, 0.125, 0.2][: seed % 3 + 1], (count, 2))])

    draft = model.Draft(random.random((picks, ends)) < (seed + 1) / 20, order(ends), order(picks))
    found = read(wif.write(draft))
    assert all(map(np.array_equal, vars(found).values(), vars(draft).values()))
    assert (independently(wif.write(draft).decode(), picks, ends)[0] == draft.lifts).all()


def independently(text, picks, ends):
    """The crossings and the warp's colours, by the reader of dtx-to-wif."""
    pattern = dtx_to_wif.read_wif(io.StringIO(text, newline=None))
    plan = pattern.liftplan if not pattern.tieup else {}
    for pick, treadles in pattern.treadling.items():
        plan[pick] = set().union(*(pattern.tieup.get(it, ()) for it in treadles))
    threading = [set(pattern.threading.get(end + 1, ())) - {0} for end in range(ends)]
    lifts = np.array(
        [[bool(it & plan.get(row + 1, set())) for it in threading] for row in range(picks)]
    )
    indices = [pattern.warp_colors.get(end + 1, pattern.warp.color) for end in range(ends)]
    colors = np.array([pattern.color_table[it] for it in indices]) / pattern.color_range[1]
    return lifts == pattern.is_rising_shed, colors


def test_published_drafts_agree_with_an_independent_reader(shared):
    paths, compared = sorted((shared / "drafts").glob("*.wif")), 0
    for path in paths:
        draft = read(path.read_bytes())
        try:
            lifts, colors = independently(path.read_text("latin-1"), *draft.lifts.shape)
        except (ValueError, UnboundLocalError):
            continue
        compared += 1
        assert (draft.lifts == lifts).all(), path.name
        assert draft.warp[:, :3] == pytest.approx(colors), path.name
    assert compared >= len(paths) - 3

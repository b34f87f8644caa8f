"""Photographs of a synthetic site sheet. Each picture is made here, so its size and its colours are known."""

import hashlib
import io

import pytest
from PIL import Image

import femrel
from femrel.io.photographs import LONGER_SIDE, find_photograph, names_in, scaled_down
from femrel.reporting.html import _render
from femrel.reporting.page import Gallery
from femrel.reporting.report.engineer import engineer_page
from tests.builders import warned
from tests.model.test_trusses import document

RED = (200, 0, 0)


def shown(path):
    return Image.open(io.BytesIO(scaled_down(path)))


def test_a_large_picture_is_scaled_down_turned_upright_and_loses_its_records(tmp_path):
    picture = Image.new("RGB", (2000, 1000), "white")
    picture.paste(RED, (0, 0, 1000, 1000))
    exif = Image.Exif()
    exif[0x0112] = 6  # by the Exif standard, the stored left side is the top
    picture.save(tmp_path / "a.jpg", exif=exif)
    small = shown(tmp_path / "a.jpg")
    assert small.size == (LONGER_SIDE // 2, LONGER_SIDE)
    assert small.getpixel((200, 100)) == pytest.approx(RED, abs=4)
    assert not small.getexif()


@pytest.mark.parametrize(
    ("mode", "colour", "name", "expected"),
    [
        ("CMYK", (0, 255, 255, 0), "a.jpg", (255, 0, 0)),
        ("RGBA", (0, 0, 0, 0), "a.png", (255, 255, 255)),
        ("I;16", 32768, "a.png", (128, 128, 128)),
        ("1", 1, "a.tif", (255, 255, 255)),
    ],
)
def test_any_kind_of_colour_is_shown_as_it_looks(tmp_path, mode, colour, name, expected):
    Image.new(mode, (30, 20), colour).save(tmp_path / name)
    assert shown(tmp_path / name).getpixel((5, 5)) == pytest.approx(expected, abs=4)


def test_a_name_is_found_as_windows_would_find_it(tmp_path):
    (tmp_path / "Photos").mkdir()
    for name in ("IMG_1.JPG", "foot, north.png"):
        (tmp_path / "Photos" / name).touch()
    assert find_photograph(r"photos\img_1", tmp_path).samefile(tmp_path / "Photos" / "IMG_1.JPG")
    assert [find_photograph(name, tmp_path) for name in ("Photos", ".", "a\0b", "x" * 999)] == [None] * 4
    assert names_in("Photos/foot, north.png; a.jpg, b.jpg; -", tmp_path) == ["Photos/foot, north.png", "a.jpg", "b.jpg"]


@pytest.fixture
def roof(tmp_path):
    site = tmp_path / "site"
    site.mkdir()
    Image.new("RGB", (40, 30), RED).save(site / "foot.jpg")
    Image.new("RGB", (40, 30), "blue").save(site / "far.png")
    (site / "copy.jpg").write_bytes((site / "foot.jpg").read_bytes())
    (site / "cut.png").write_bytes((site / "far.png").read_bytes()[:60])
    (site / "text.jpg").write_text("no picture")
    (site / "sheet.csv").write_text(
        "Truss,member,x,b,h,decay,photo,notes\n"
        "T1,beam,300,160,220,5,foot.jpg; gone.jpg,Soft <b>sapwood</b>\n"
        "T2,beam,300,160,220,9,copy.jpg; cut.png; text.jpg; https://example.invalid/a.jpg,\n"
        "T3,beam,,,,,far.png,not reached\n"
    )
    tables = document(None, inspection={"file": str(site / "sheet.csv"), "where": {"Truss": "truss"}})
    model = femrel.Model.from_dict(tables).variable("f", "normal", mean=24, cov=0.2)
    return model.update("materials", "wood", f_m="f")


def test_a_report_has_the_photographs_of_every_truss_and_warns_of_those_that_it_lacks(roof, tmp_path):
    report = femrel.report(roof, method="form", workers=1)
    assert [[place.truss for place in each.places] for each in report.photographs] == [["T1", "T2"], ["T3"]]
    foot = report.photographs[0]
    assert (foot.places[0].x, foot.places[0].note) == (300, "Soft <b>sapwood</b>")
    assert report.files[foot.file] == hashlib.sha256((tmp_path / "site" / "foot.jpg").read_bytes()).hexdigest()
    reasons = {"gone.jpg": "not found", "cut.png": "damaged", "text.jpg": "no JPEG", "https:": "network"}
    assert all(warned(report, "photograph_left_out", *words) == 1 for words in reasons.items())
    galleries = [block for block in engineer_page(report).blocks if isinstance(block, Gallery)]
    page = _render("cell.html", result=report, blocks=galleries)  # the whole page would draw every picture
    assert page.count("data:image/jpeg") == 2
    assert "<b>T1, beam, 0.30 m from A.</b> Recorded: decay\xa05\xa0mm. Soft &lt;b&gt;sapwood" in page
    assert "jpeg" not in report.to_dict()["photographs"][0]


def test_a_model_that_is_saved_elsewhere_keeps_its_photographs(roof, tmp_path):
    roof.save(tmp_path / "roof.toml")
    report = femrel.report(tmp_path / "roof.toml", parameters={"truss": "T1"}, method="form", workers=1)
    assert [each.file for each in report.photographs] == ["site/foot.jpg"]
    assert "site/foot.jpg; gone.jpg" in report.model_text

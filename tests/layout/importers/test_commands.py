from tests.command import run_ledfx


def test_positions_alone_need_a_chip_and_nothing_is_replaced_unasked(tmp_path):
    source, target = tmp_path / "sign.csv", tmp_path / "sign.toml"
    source.write_text("0,0\n1,0\n")
    assert "add --chip TYPE" in run_ledfx("layout", "import", source, "-o", target, status=2).stderr
    assert not target.exists()
    target.write_text("mine")
    assert "--force" in run_ledfx("layout", "import", source, "-o", target, "--chip", "3296", status=2).stderr
    assert target.read_text() == "mine"
    done = run_ledfx("layout", "import", source, "-o", target, "--chip", "3296", "--force")
    assert "2 pixels on 1 chip" in done.stdout
    assert '    { x = 1, y = 0, r = "OUT4", g = "OUT5", b = "OUT6" },\n' in target.read_text()
    assert "address = 0x74\n" in target.read_text()


def test_a_layout_goes_to_a_sheet_and_back(tmp_path):
    sheet, back = tmp_path / "board.tsv", tmp_path / "back.toml"
    run_ledfx("layout", "export", "keyboard-60", "-o", sheet)
    assert sheet.read_text().startswith("led\tkey\tx\ty\t")
    assert "--force" in run_ledfx("layout", "export", "ring-12", "-o", sheet, status=2).stderr
    run_ledfx("layout", "import", sheet, "-o", back)
    assert run_ledfx("layout", "export", back).stdout == run_ledfx("layout", "export", "keyboard-60").stdout

import openpyxl

import tablegen


def test_no_defined_name_is_a_cell_in_any_languages_r1c1_notation(tmp_path):
    # Row and column in English, German, French, Spanish, Dutch and Polish.
    reserved = ["r", "c", "rc", "z", "s", "zs", "z1s1", "l", "lc", "l2c", "f", "fc", "k", "w", "wk"]
    names = [*reserved, "a", "lq", "stock"]
    scenario = tmp_path / "names.toml"
    scenario.write_text(
        'title = "Names"\nrows = 1\n'
        + "".join(f'[[inputs]]\nname = "{name}"\nvalue = 1\n' for name in names)
        + f'[[columns]]\nname = "total"\nrule = "{" + ".join(names)}"\n'
    )
    book = openpyxl.load_workbook(tablegen.generate(scenario, tmp_path / "names.xlsx"))
    defined = set(book.defined_names)
    assert len(defined) == len(names) and defined & set(names) == {"a", "lq", "stock"}
    (formula,) = (cell.value for row in book.active for cell in row if cell.data_type == "f")
    assert set(formula[1:].split("+")) == defined

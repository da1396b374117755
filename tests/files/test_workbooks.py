"""What a workbook holds beyond its values: formulas, formats, hidden parts and its size."""

import zipfile

import pytest

import exact_bupp as bupp
from exact_bupp import InputError, Instance

openpyxl = pytest.importorskip("openpyxl")

HEADER = ["item", "value"]


@pytest.fixture
def xlsx(tmp_path):
    """Write rows to a workbook, after `change` has had its sheet."""

    def write(rows, change=lambda sheet: None):
        book = openpyxl.Workbook()
        for row in rows:
            book.active.append(row)
        change(book.active)
        book.save(tmp_path / "t.xlsx")
        return tmp_path / "t.xlsx"

    return write


@pytest.fixture
def ods(tmp_path):
    """Write a sheet with the heading `tea` above these rows of XML."""

    def write(rows):
        kind = "application/vnd.oasis.opendocument.spreadsheet"
        spaces = " ".join(
            f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
            for name in ("office", "table", "text")
        )
        heading = row(cell('office:value-type="string" office:string-value="tea"'))
        with zipfile.ZipFile(tmp_path / "t.ods", "w") as archive:
            archive.writestr("mimetype", kind)
            archive.writestr("META-INF/manifest.xml", "<manifest/>")
            archive.writestr(
                "content.xml",
                f"<office:document-content {spaces}><office:body><office:spreadsheet>"
                f'<table:table table:name="s">{heading}{rows}</table:table>'
                "</office:spreadsheet></office:body></office:document-content>",
            )
        return tmp_path / "t.ods"

    return write


def cell(attributes='office:value-type="float" office:value="3"', times=1):
    return f'<table:table-cell {attributes} table:number-columns-repeated="{times}"/>'


def row(cells, times=1):
    return f'<table:table-row table:number-rows-repeated="{times}">{cells}</table:table-row>'


def test_a_formula_without_a_result_is_refused(xlsx, ods):
    with pytest.raises(InputError, match="line 3: column 'value': a formula has no stored result"):
        bupp.load(xlsx([HEADER, ["tea", 3], ["tea", "=B2*3"]]))
    with pytest.raises(InputError, match="line 3: column 'tea': a formula has no stored result"):
        bupp.load(ods(row(cell()) + row(cell('table:formula="of:=1+1"'))), independent=True)


def test_percent_cells_are_divided_once(xlsx):
    def as_percent(sheet):
        sheet["C2"].number_format = sheet["C3"].number_format = "0%"

    path = xlsx([[*HEADER, "Probability (%)"], ["tea", 1, 0.3], ["tea", 8, 0.7]], as_percent)
    assert bupp.load(path) == Instance({"tea": {1: "3/10", 8: "7/10"}})


def test_a_hidden_sheet_is_read_only_by_name(xlsx, cli):
    def add_draft(sheet):
        draft = sheet.parent.create_sheet("draft")
        draft.append(HEADER)
        draft.append(["tea", 50])
        draft.sheet_state = "hidden"

    path = xlsx([["tea"], [6]], add_draft)
    ran = cli("show", path, "--independent", "--json")
    assert bupp.load(ran.json) == Instance({"tea": [6]})
    assert "hidden sheets not read: 'draft'" in ran.err
    assert cli("show", path).code == 2
    assert bupp.load(path, sheet="draft") == Instance({"tea": [50]})


@pytest.mark.parametrize(
    ("kind", "key", "shown"),
    [("row", 3, {"tea": [1], "jam": [2]}), ("column", "B", {"tea": [1, 5]})],
)
@pytest.mark.filterwarnings("ignore:not read as items")
def test_hidden_rows_and_columns_need_a_choice(xlsx, kind, key, shown):
    def hide(sheet):
        getattr(sheet, f"{kind}_dimensions")[key].hidden = True
        sheet.auto_filter.ref = "A1:B3"

    path = xlsx([["tea", "jam"], [1, 2], [5, 9]], hide)
    with pytest.raises(InputError, match="--hidden skip or --hidden read"):
        bupp.load(path, independent=True)
    assert bupp.load(path, independent=True, hidden="skip") == Instance(shown)
    everything = Instance({"tea": [1, 5], "jam": [2, 9]})
    assert bupp.load(path, independent=True, hidden="read") == everything


def test_a_row_that_no_filter_hid_is_read_with_a_warning(xlsx):
    path = xlsx([["tea"], [1], [5]], lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True))
    with pytest.warns(bupp.InputWarning, match="hidden, but read: line 3; give --hidden skip"):
        assert bupp.load(path, independent=True) == Instance({"tea": [1, 5]})
    assert bupp.load(path, independent=True, hidden="skip") == Instance({"tea": [1]})


def test_the_limit_counts_the_cells_that_a_sheet_spans(xlsx):
    tall = xlsx([["tea"], [1]], lambda sheet: sheet.cell(300_000, 1, 4))
    assert bupp.load(tall, independent=True) == Instance({"tea": [1, 4]})
    with pytest.raises(InputError, match="limit of 6,000,000 cells"):
        bupp.load(xlsx([HEADER], lambda sheet: sheet.cell(300_000, 100, 4)))


def test_a_repeated_range_counts_unless_it_is_empty(ods):
    padded = ods(row(cell() + cell("", 16_000), 2) + row(cell("", 16_000), 10**6))
    assert bupp.load(padded, independent=True) == Instance({"tea": [3]})
    with pytest.raises(InputError, match="limit of 6,000,000 cells"):
        bupp.load(ods(row(cell(times=16_000), 10**6)), independent=True)


def test_a_total_that_was_never_calculated_is_left_out(xlsx):
    path = xlsx([HEADER, ["tea", 3], ["tea", 5], ["Total", "=SUM(B2:B3)"]])
    with pytest.warns(bupp.InputWarning, match="summary of other rows: line 4"):
        assert bupp.load(path) == Instance({"tea": [3, 5]})


def test_a_label_that_spans_rows_and_no_columns_stands_for_each_row(ods):
    def text(words, spans=""):
        return cell(f'office:value-type="string" office:string-value="{words}" {spans}')

    spans = 'table:number-rows-spanned="2" table:number-columns-spanned="0"'
    five = cell('office:value-type="float" office:value="5"')
    rows = [text("item") + text("value"), text("jam", spans) + cell(), cell("") + five]
    assert bupp.load(ods("".join(map(row, rows)))) == Instance({"jam": [3, 5]})

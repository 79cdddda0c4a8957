"""A sample of the benchmark's invented tables, across models, layouts, languages and clutter."""

import pytest

from benchmarks.checking import failures
from tests.detection.course_work import blamed, cell, checked, checked_file, one_server, typed
from tests.support.course_tables import table
from tests.support.slow import slow_except

# After the first forty, each once showed a fault of its own kind.
SEEDS = [*range(40), 68, 92, 372, 425, 1094, 1367, 1438, 1471, 1867, 1912, 2035, 2418, 2497, 4137, 5058, 7944]


@pytest.mark.parametrize("seed", slow_except(SEEDS, *SEEDS[:6]))
def test_only_the_planted_mistake_is_blamed(tmp_path, seed):
    made = table(seed)
    (path := tmp_path / made.name).write_bytes(made.content)
    allowed = (
        {"Partly checked", "Questioned"}
        if made.kind.startswith(("unknown", "observed"))
        else {"Partly checked"}
    )
    allowed |= {"Declined"} if made.kind.startswith("unknown") else set()
    assert set(failures(made, checked_file(path))) <= allowed


@pytest.mark.parametrize(
    "headers",
    [
        "Waktu kedatangan|Lama pelayanan|Mulai dilayani|Selesai dilayani|Waktu tunggu",
        "زمان ورود|مدت خدمت|شروع خدمت|پایان خدمت|مدت انتظار",
        "Varış zamanı|Hizmet süresi|Hizmet başlangıcı|Hizmet bitişi|Bekleme süresi",
        "Время прибытия|Время обслуживания|Начало обслуживания|Конец обслуживания|Время ожидания",
    ],
)
def test_headers_alone_name_the_columns_of_a_table_too_short_for_its_sums_to(tmp_path, headers):
    sheet = typed(headers, ["arrival", "service", "begin", "end", "wait"], one_server()[:4])
    assert blamed(checked(tmp_path, sheet | cell("E5", 9))) == ["E5"]

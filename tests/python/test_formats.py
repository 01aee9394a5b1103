"""Samples decoded from binary formats, against the libraries that write and read them."""

import shutil

import bioread
import h5py
import numpy as np
import pyarrow.parquet as pq
import pyedflib
import pytest
import vitaldb
import wfdb
from numpy.testing import assert_allclose, assert_array_equal
from scipy import io, sparse

RATE = 250
PA_PER_MMHG = 133.322387415


@pytest.fixture
def ingest(dicrotic, tmp_path):
    def read(path, *settings):
        out = tmp_path / "cohort"
        dicrotic("ingest", path, "--out", out, *(f"--set=input.{setting}" for setting in settings))
        rows = pq.read_table(out / "cohort.parquet").to_pylist()
        assert [row["message"] for row in rows] == [None] * len(rows)
        return rows

    return read


def named(path, unit="mmHg", signal="pressure"):
    return f"channels.{signal}.name={path}", f"channels.{signal}.unit={unit}"


def assert_pressure(row, rate, expected):
    expected = np.ravel(expected)
    expected = expected[: np.flatnonzero(np.isfinite(expected))[-1] + 1]
    assert row["sample_rate"] == pytest.approx(rate, rel=1e-12)
    assert "checksum_mismatch" not in row["flags"]
    assert_allclose(np.array(row["pressure"], float), expected, rtol=1e-12, atol=1e-12)


def pulses():
    """Twelve simulated beats in sixteenths of a mmHg, which every format holds exactly."""
    t = np.arange(12 * RATE) / RATE % 1
    systole = 32 * np.sin(np.pi * t / 0.33) * (t < 0.33)
    reservoir = np.where(t < 0.33, t / 0.33, (np.exp(-2 * (t - 0.33)) - np.exp(-1.34)) / (1 - np.exp(-1.34)))
    return np.round(16 * (75 + systole + 25 * reservoir)) / 16


def write_wfdb(folder, name, fmt, digital, gain=16.0, names=("II", "ABP")):
    wfdb.wrsamp(
        name,
        RATE,
        ["mmHg" if signal == "ABP" else "mV" for signal in names],
        list(names),
        d_signal=digital,
        fmt=[fmt] * len(names),
        adc_gain=[gain] * len(names),
        baseline=[-7] * len(names),
        write_dir=str(folder),
    )
    return folder / f"{name}.hea"


def write_edf(path, file_type, pressure):
    ranges = {"physical_min": -2048, "physical_max": 2047, "digital_min": -32768, "digital_max": 32752}
    with pyedflib.EdfWriter(str(path), 2, file_type) as file:
        file.setSignalHeader(0, {"label": "ECG", "dimension": "mV", "sample_frequency": 2 * RATE, **ranges})
        file.setSignalHeader(1, {"label": "ABP", "dimension": "mmHg", "sample_frequency": RATE, **ranges})
        file.writeSamples([np.zeros(2 * len(pressure), np.int32), np.int32(16 * pressure)], digital=True)
    return path


def write_v73(path, variables):
    """A dict is a struct, a list is a cell array, and a tuple of dicts is a struct array."""

    def references(group, name, values):
        targets = [put(group.file["#refs#"].create_group(str(next(numbers))), "a", v).ref for v in values]
        return group.create_dataset(name, data=np.array([targets], h5py.ref_dtype).T)

    def put(group, name, value):
        if isinstance(value, dict):
            node, kind = group.create_group(name), "struct"
            for field in value:
                put(node, field, value[field])
        elif isinstance(value, tuple):
            node, kind = group.create_group(name), "struct"
            for field in value[0]:
                references(node, field, [element[field] for element in value])
        elif isinstance(value, list):
            node, kind = references(group, name, value), "cell"
        else:
            data = np.atleast_2d(value).T.astype(float)
            node, kind = group.create_dataset(name, data=data, compression="gzip"), "double"
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    numbers = iter(range(1000))
    with h5py.File(path, "w", userblock_size=512) as file:
        file.create_group("#refs#")
        for name, value in variables.items():
            put(file, name, value)
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")
    return path


@pytest.mark.parametrize("name", ["03700181", "3234460_0018", "3975656_0015", "mixedsignals"])
def test_every_signal_of_a_real_wfdb_record_equals_wfdb(ingest, reference, tmp_path, name):
    folder = reference / "data/wfdb"
    record = wfdb.rdrecord(folder / name, smooth_frames=False)
    abp = record.sig_name.index("ABP")
    (row,) = ingest(folder / f"{name}.hea")
    assert_pressure(row, record.fs * record.samps_per_frame[abp], record.e_p_signal[abp])
    # With mmHg for its unit, any signal passes as a pressure.
    for file in set(record.file_name):
        (tmp_path / file).symlink_to(folder / file)
    record.units = ["mmHg"] * record.n_sig
    record.wrheader(write_dir=str(tmp_path), expanded=True)
    for index, signal in enumerate(record.sig_name):
        (row,) = ingest(tmp_path / f"{name}.hea", *named(signal))
        assert_pressure(row, record.fs * record.samps_per_frame[index], record.e_p_signal[index])


def test_a_real_labchart_export_equals_scipy(ingest, reference):
    path = reference / "data/matlab/labchart_v4.mat"
    file = io.loadmat(path, squeeze_me=True)
    (row,) = ingest(path)
    assert_pressure(row, 1000, file["data"][int(file["datastart"][2]) - 1 : int(file["dataend"][2])])


def test_real_cell_arrays_equal_scipy(ingest, reference):
    path = reference / "data/matlab/radial_central_cells.mat"
    file = io.loadmat(path, squeeze_me=True)
    rows = ingest(path, *named("cBP"), *named("rBP", signal="peripheral_pressure"), "sample_rate_hz=128")
    for row, central, radial in zip(rows, file["cBP"], file["rBP"], strict=True):
        assert_pressure(row, 128, central)
        assert_array_equal(row["peripheral_pressure"], radial)


@pytest.mark.parametrize("site", ["Asc_Ao", "L_Carotid", "L_Brachial", "L_Femoral"])
def test_a_real_struct_array_equals_scipy(ingest, reference, site):
    path = reference / "data/matlab/pwdb_78_structs.mat"
    rows = ingest(path, *named(f"REF.{site}.ONE_CYCLE.P", "Pa"), "channels.time.unit=s")
    for row, subject in zip(rows, io.loadmat(path, simplify_cells=True)["REF"], strict=True):
        assert_pressure(row, 500, subject[site]["ONE_CYCLE"]["P"] / PA_PER_MMHG)


@pytest.mark.parametrize(
    ("fmt", "bits"),
    [("80", 8), ("212", 12), ("16", 16), ("24", 24), ("32", 32), ("508", 8), ("516", 16), ("524", 24)],
)
def test_the_whole_range_of_each_wfdb_format(ingest, tmp_path, fmt, bits):
    digital = np.random.default_rng(bits).integers(-(2 ** (bits - 1)), 2 ** (bits - 1), (9001, 3))
    digital[5:7, 1] = -(2 ** (bits - 1)), 2 ** (bits - 1) - 1
    (row,) = ingest(write_wfdb(tmp_path, "a", fmt, digital, names=("II", "ABP", "V")))
    assert_pressure(row, RATE, wfdb.rdrecord(tmp_path / "a").p_signal[:, 1])


@pytest.mark.parametrize("fmt", ["8", "61", "160", "310", "311"])
def test_wfdb_formats_that_wfdb_only_reads(ingest, tmp_path, fmt):
    words = np.random.default_rng(1).integers(0, 2**32, 600, np.uint32)
    (words & {"310": 0xFFFEFFFE, "311": 0x3FFFFFFF}.get(fmt, 0xFFFFFFFF)).astype("<u4").tofile(
        tmp_path / "a.dat"
    )
    lines = [f"a.dat {fmt} 3(5)/{unit} 10 0 9 0 0 {name}" for name, unit in [("II", "mV"), ("ABP", "mmHg")]]
    (tmp_path / "a.hea").write_text("\n".join([f"a 2 {RATE} 600", *lines]))
    assert_pressure(ingest(tmp_path / "a.dat")[0], RATE, wfdb.rdrecord(tmp_path / "a").p_signal[:, 1])


def test_a_wfdb_record_of_segments(ingest, tmp_path):
    digital = np.random.default_rng(1).integers(-100, 100, (50, 2))
    write_wfdb(tmp_path, "m_1", "16", digital)
    write_wfdb(tmp_path, "m_2", "80", digital[:, :1], names=["II"])
    write_wfdb(tmp_path, "m_3", "212", digital, gain=2.5, names=["ABP", "II"])
    (tmp_path / "m_0.hea").write_text(f"m_0 2 {RATE} 0\n~ 0 1/mV 16 0 0 0 0 II\n~ 0 1/mmHg 16 0 0 0 0 ABP\n")
    (tmp_path / "m.hea").write_text(f"m/5 2 {RATE} 170\nm_0 0\nm_1 50\n~ 20\nm_2 50\nm_3 50\n")
    (row,) = ingest(tmp_path)
    assert_pressure(row, RATE, wfdb.rdrecord(tmp_path / "m").p_signal[:, 1])


@pytest.mark.parametrize("dtype", ["f8", "f4", "i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8"])
@pytest.mark.parametrize("options", [{"format": "4"}, {}, {"do_compression": True}])
def test_each_class_that_scipy_writes(ingest, tmp_path, dtype, options):
    data = np.random.default_rng(1).integers(-120, 120, (50, 3)).astype(dtype)
    others = {"links": sparse.eye(3).tocsc(), "z": np.array([1j, 2]), "note": "simulated"}
    io.savemat(tmp_path / "a.mat", {**others, "data": data, "Fs": RATE}, **options)
    (row,) = ingest(tmp_path / "a.mat", *named("data(:,2)"))
    assert_pressure(row, RATE, io.loadmat(tmp_path / "a.mat")["data"][:, 1])


def test_structs_and_cells_of_version_7_3(ingest, tmp_path):
    p = pulses()
    subjects = tuple({"fs": 100 * n, "ao": {"P": p[: 50 * n]}} for n in (1, 2, 3))
    variables = {"REF": subjects, "beats": [p[:9], p[9:]], "data": np.c_[p, 2 * p], "fs": RATE}
    path = write_v73(tmp_path / "a.mat", variables)
    for row, subject in zip(ingest(path, *named("REF.ao.P")), subjects, strict=True):
        assert_pressure(row, subject["fs"], subject["ao"]["P"])
    assert_pressure(ingest(path, *named("beats{2}"))[0], RATE, p[9:])
    assert_pressure(ingest(path, *named("data(:,2)"))[0], RATE, 2 * p)


@pytest.mark.parametrize("kind", ["EDF", "EDFPLUS", "BDF", "BDFPLUS"])
def test_each_kind_that_pyedflib_writes(ingest, tmp_path, kind):
    path = write_edf(tmp_path / f"a.{kind[:3].lower()}", getattr(pyedflib, f"FILETYPE_{kind}"), pulses() - 90)
    with pyedflib.EdfReader(str(path)) as file:
        assert_pressure(ingest(path)[0], RATE, file.readSignal(1))


def test_one_recording_gives_the_results_of_its_csv_in_every_format(dicrotic, tmp_path):
    p, folder = pulses(), tmp_path / "recordings"
    folder.mkdir()
    np.savetxt(
        folder / "csv.csv", np.c_[np.arange(len(p)) / RATE, p], "%.4f", ",", header="t_s,p_mmHg", comments=""
    )
    variables = {"pressure_mmHg": p, "fs": RATE}
    io.savemat(folder / "v4.mat", variables, format="4")
    io.savemat(folder / "v5.mat", {"beat": {"p_mmHg": p, "t_s": np.arange(len(p)) / RATE}}, oned_as="column")
    io.savemat(folder / "v7.mat", variables, do_compression=True)
    write_v73(folder / "v73.mat", variables)
    layout = {"datastart": 1, "dataend": len(p), "samplerate": RATE, "unittext": "mmHg", "unittextmap": 1}
    io.savemat(folder / "labchart.mat", {"data": p, "titles": "Finger", **layout}, format="4")
    for fmt in ("16", "212", "516"):
        write_wfdb(folder, f"wfdb{fmt}", fmt, np.int64(np.c_[p, 16 * p - 7]))
    write_edf(folder / "edf.edf", pyedflib.FILETYPE_EDFPLUS, p)
    logger = f"<MeasDataLogger><SampleRate>{RATE}</SampleRate></MeasDataLogger>"
    result = f"<Result><cAveragePulse>{','.join(map(str, p))}</cAveragePulse></Result>"
    (folder / "bpplus.xml").write_text(f"<BPplus>{logger}<Results>{result}</Results></BPplus>")

    dicrotic("run", folder, "--out", tmp_path / "out", "--strict")
    fits = {}
    for row in pq.read_table(tmp_path / "out/reservoir.parquet").to_pylist():
        fits.setdefault(row["recording"], []).append(
            [row[name] for name in ("a", "b", "p_inf", "pr_max", "pei")]
        )
    assert len(fits) == 11
    assert np.isfinite(np.array(fits["csv"], float)).any()
    assert all(own == fits["csv"] for own in fits.values())


@pytest.mark.parametrize(
    "name", ["nojournal-3.8.1-c", "nojournal-4.1.0-c", "nojournal-5.0.1-c", "nojournal-5.0.1", "r42_test"]
)
def test_real_acqknowledge_files(ingest, reference, tmp_path, name):
    path = reference / f"data/devices/{name}.acq"
    # None has a pressure, so each channel is given the unit of one.
    data, channels = bytearray(path.read_bytes()), bioread.read(str(path)).channels
    for header in bioread.read_headers(str(path)).channel_headers:
        data[header.offset + 68 : header.offset + 73] = b"mmHg\0"
    (tmp_path / "a.acq").write_bytes(data)
    for channel in channels:
        (row,) = ingest(tmp_path / "a.acq", *named(channel.name))
        assert row["sample_rate"] == channel.samples_per_second
        assert_array_equal(row["pressure"], channel.data)


def test_a_real_vital_file(ingest, reference, tmp_path):
    path = reference / "data/devices/vital_file.vit"
    tracks = vitaldb.VitalFile(str(shutil.copy(path, tmp_path / "a.vital"))).trks
    for name, settings in [("GE alt/IBP1", ()), ("GE alt/PLETH", named("GE alt/PLETH"))]:
        (row,), track = ingest(path, *settings), tracks[name]
        # The records have no gaps. vitaldb's own grid rounds times up, which loses a sample here.
        stored = np.concatenate([record["val"] for record in track.recs])
        assert row["sample_rate"] == track.srate
        assert_array_equal(row["pressure"], stored * track.gain + track.offset)


@pytest.mark.parametrize("packed", [False, True])
def test_the_gaps_of_a_file_that_vitaldb_writes(ingest, tmp_path, packed):
    p, file, path = np.float32(pulses()), vitaldb.VitalFile(), tmp_path / "a.vital"
    records = [{"dt": 1e9 + second, "val": p[second * RATE :][:RATE]} for second in (0, 1, 2, 5, 6, 11)]
    file.dtstart, file.dtend = 1e9, 1e9 + 12
    file.add_track("Monitor/ART", records, srate=RATE, unit="mmHg")
    file.to_vital(str(path), packed=packed)
    expected = vitaldb.VitalFile(str(path)).get_track_samples("Monitor/ART", 1 / RATE)
    assert np.isnan(expected).sum() == 6 * RATE
    assert_pressure(ingest(path)[0], RATE, expected)

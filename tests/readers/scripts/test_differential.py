"""Random scripts are run in their own language. Each is then read as the same matrix, or refused.

For a long run: SCRIPT_SEED=7 SCRIPT_COUNT=5000 pytest tests/readers/scripts/test_differential.py
"""

import os
import subprocess
import traceback
import warnings

import numpy as np
import pytest
from reading import floats, quietly
from script_generator import script

import symbolic

SEED = os.environ.get("SCRIPT_SEED", "1")
COUNT = int(os.environ.get("SCRIPT_COUNT", "300"))
SHARE_READ = 0.3  # The least, of the scripts that give a projection matrix.
SHOWN = 10

# Each runs scripts/0, scripts/1 and so on, and gives a line to each: A's rows, columns and entries, or an error.
R = r"""
local(for (k in seq_len(COUNT) - 1) {
    line <- tryCatch({
        scope <- new.env(parent = globalenv())
        suppressWarnings(eval(parse(file.path("scripts", k)), scope))
        A <- as.matrix(scope$A)
        paste(c(dim(A), sprintf("%.17g", as.numeric(t(A)))), collapse = " ")
    }, error = function(e) paste("error:", gsub("\n", " ", conditionMessage(e))))
    cat(gsub("\\bNA\\b", "NaN", line), "\n", sep = "", file = "results", append = TRUE)
})
"""
OCTAVE = r"""
warning off
function A = built(file)
    source(file);
end
results = fopen("results", "w");
for k = 0:COUNT - 1
    clear -global
    try
        A = double(full(built(sprintf("scripts/%d", k))));
        A(imag(A) != 0) = NaN;
        fprintf(results, "%s\n", sprintf("%.17g ", rows(A), columns(A), real(A.')));
    catch problem
        fprintf(results, "error: %s\n", strrep(problem.message, "\n", " "));
    end
end
fclose(results);
"""


def run_batch(command, driver, texts, folder):
    (folder / "scripts").mkdir()
    for number, text in enumerate(texts):
        (folder / "scripts" / str(number)).write_text(text)
    (folder / "driver").write_text(driver.replace("COUNT", str(len(texts))))
    subprocess.run([*command, "driver"], cwd=folder, check=True, capture_output=True, timeout=60 + len(texts))
    for line in (folder / "results").read_text().splitlines():
        if line.startswith("error:"):
            yield line
        else:
            rows, columns, *entries = line.split()
            yield np.array(entries, dtype=float).reshape(int(rows), int(columns))


def run_python(text):
    scope = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            exec(text, scope)
            return np.array(scope["A"], dtype=float)
        except Exception as error:
            return f"error: {error!r}"


def real_matrices(language, texts, folder):
    """What each script leaves in A before its last line, or the error that stops it."""
    texts = ["".join(text.splitlines(keepends=True)[:-1]) for text in texts]
    if language == "r":
        return list(run_batch(["Rscript", "--vanilla"], R, texts, folder))
    if language == "matlab":
        return list(run_batch(["octave", "--norc", "--no-history", "--no-window-system"], OCTAVE, texts, folder))
    return list(map(run_python, texts))


def our_matrix(path):
    """None if it is refused, or left in symbols that have no values. A crash gives its traceback."""
    try:
        model = quietly(path)
        return None if any(one.value is None for one in model.parameters) else floats(model)
    except symbolic.InputError:
        return None
    except Exception:
        return traceback.format_exc(limit=-3)


def is_same(ours, real):
    if isinstance(ours, str) or isinstance(real, str):
        return False
    return ours.shape == real.shape and np.allclose(ours, real, rtol=1e-9, atol=1e-12)


def is_projection_matrix(real):
    return not isinstance(real, str) and real.shape == (len(real),) * 2 and np.all(np.isfinite(real) & (real >= 0))


@pytest.mark.parametrize(
    ("language", "suffix", "programs"), [("r", "R", ["Rscript"]), ("matlab", "m", ["octave"]), ("python", "py", [])]
)
def test_a_script_is_read_as_its_language_runs_it_or_refused(needs, tmp_path, language, suffix, programs):
    needs(*programs)
    texts = sorted((script(language, f"{SEED} {number}") for number in range(COUNT)), key=len)
    path, faults, valid, read = tmp_path / f"script.{suffix}", [], 0, 0
    for text, real in zip(texts, real_matrices(language, texts, tmp_path), strict=True):
        path.write_text(text)
        ours = our_matrix(path)
        if ours is not None and not is_same(ours, real):
            faults.append(f"{text}--- {language} gives\n{real}\n--- we read\n{ours}")
        if is_projection_matrix(real):
            valid, read = valid + 1, read + (ours is not None)
    summary = f"Of {COUNT} scripts, {valid} give a projection matrix, and {read} of those are read."
    print(summary)
    if faults:
        pytest.fail("\n\n".join([f"{len(faults)} are misread. {summary}", *faults[:SHOWN]]), pytrace=False)
    assert valid >= 0.7 * COUNT and read >= SHARE_READ * valid, summary

import threading
from concurrent.futures import ThreadPoolExecutor

from threadpoolctl import threadpool_info, threadpool_limits

import meanwise as mw


def blas_threads():
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"}


def study(progress):
    return mw.simulate("univariate-tiny", replicates=2, rng=1, n_jobs=1, progress=progress)


def test_studies_that_overlap_leave_blas_as_they_found_it(request):
    study(None)  # Loads every BLAS that a study uses.
    # The tests are run with one thread, which would show nothing.
    request.addfinalizer(threadpool_limits(2, "blas").restore_original_limits)
    with threadpool_limits(2, "blas"):
        pass  # Until it leaves a `with`, the thread that set a limit is the only one that can.
    first_began, second_began = threading.Event(), threading.Event()
    before, during = blas_threads(), set()

    def in_first(*_):
        during.update(blas_threads())
        first_began.set()
        assert second_began.wait(60)

    def in_second(*_):
        second_began.set()
        first.result(60)

    with ThreadPoolExecutor() as pool:
        first = pool.submit(study, in_first)
        assert first_began.wait(60)
        study(in_second)
    assert (during <= {1}, blas_threads()) == (True, before)
    assert before <= {2}

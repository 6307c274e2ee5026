"""A sizing makes thousands of instances in one process."""

import ctypes
import os

import pytest

from pyhess.fmu import bindings, toolchain
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance
from pyhess.fmu.model import Model

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it counts POSIX thread-local keys")


def free_keys():
    libc, key, taken = ctypes.CDLL(None), ctypes.c_ulong(), []
    while libc.pthread_key_create(ctypes.byref(key), None) == 0:
        taken.append(key.value)
    for each in taken:
        libc.pthread_key_delete(ctypes.c_ulong(each))
    return len(taken)


def test_instances_do_not_use_up_the_threads_keys(compiler):
    fmu = build(Model("HESS.Components.RCSupercapacitor"), compiler)
    with Instance(fmu, {"socStart": 0.25}) as first:
        before, volts = free_keys(), first.get("v")
        for _ in range(1200):
            with Instance(fmu, {"socStart": 0.64}) as other:
                assert other.get("soc") == pytest.approx(0.64)
        assert (free_keys(), first.get("v")) == (before, volts)


@pytest.mark.parametrize("condition", ["1", "!mmc_thread_data_key"], ids=["a key each time", "one key"])
def test_the_key_in_use_is_kept_and_no_other(tmp_path, condition):
    source = f"""
    #include <pthread.h>
    #pragma GCC visibility push(default)
    pthread_key_t mmc_thread_data_key;
    void instantiate(void) {{ if ({condition}) pthread_key_create(&mmc_thread_data_key, 0); }}
    int use(void) {{ return pthread_setspecific(mmc_thread_data_key, ""); }}
    """
    toolchain.compile_library(source, "keys", tmp_path)
    library, before = ctypes.CDLL(str(next(tmp_path.glob("keys.[sd][oy]*")))), free_keys()
    for _ in range(5):
        with bindings._thread_key_returned(library):
            library.instantiate()
    assert (before - free_keys(), library.use()) == (1, 0)

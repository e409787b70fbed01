#!/bin/bash
# Functions that make and use an environment of conda-forge's packages. ./run and the tests source this.

conda_tool() {
    # The shell functions of these tools do not reach a script, but their variables do.
    type -P micromamba || type -P "${MAMBA_EXE:-mamba}" || type -P mamba || type -P conda ||
        type -P "${CONDA_EXE:-conda}"
}

# conda_provide PREFIX FILE...: installs the packages of these environment files, unless it has done
# so before. They go on the command line, which the three tools read alike.
conda_provide() {
    local prefix=$1 verb=create tool wanted log
    local record=$prefix/conda-meta/trajd-packages
    mapfile -t wanted < <(sed -sn '/^dependencies:/,$s/^  - //p' "${@:2}")
    if [ -f "$record" ]; then
        printf '%s\n' "${wanted[@]}" | grep -qvxFf "$record" || return 0
        verb=install
    fi
    if [[ $prefix =~ [[:space:]] ]]; then
        echo "conda-forge's compilers do not work under a path with a space: $prefix" >&2
        return 1
    elif ! tool=$(conda_tool); then
        echo "Put micromamba, mamba or conda on PATH, to install the packages of ${*:2}." >&2
        return 1
    fi
    # An environment with no record was interrupted.
    [ $verb = install ] || rm -rf "$prefix"
    echo "Installing conda-forge's packages into $prefix with ${tool##*/}" >&2
    log=$("$tool" $verb --yes --quiet --prefix "$prefix" --override-channels --channel conda-forge \
        "${wanted[@]}" 2>&1) || { echo "$log" >&2 && return 1; }
    printf '%s\n' "${wanted[@]}" >"$record"
}

# conda_enter PREFIX: makes builds use this environment alone. Activating it would need the tool's
# shell hook, and may set CFLAGS to -O2, which slows the kernels.
conda_enter() {
    export PATH=$1/bin:$PATH CC=$1/bin/gcc PKG_CONFIG=$1/bin/pkg-config
    export PKG_CONFIG_LIBDIR=$1/lib/pkgconfig:$1/share/pkgconfig
    export CPPFLAGS="-isystem $1/include"
    # Unlike a RUNPATH, an RPATH wins over the LD_LIBRARY_PATH that a cluster's modules set.
    export LDFLAGS="-L$1/lib -Wl,-rpath,$1/lib -Wl,-rpath-link,$1/lib -Wl,--disable-new-dtags"
    export PYTHONNOUSERSITE=1
    unset CFLAGS CPATH C_INCLUDE_PATH LIBRARY_PATH PKG_CONFIG_PATH PYTHONHOME PYTHONPATH
}

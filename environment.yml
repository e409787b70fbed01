# What the build needs, from conda-forge. ./run installs this into build-conda/ where it cannot use
# Debian's packages, and reads it one package a line.
name: trajd-build
channels:
  - conda-forge
  - nodefaults
dependencies:
  - binutils
  - gcc
  # The programs then run on any Linux with this glibc or a later one.
  - sysroot_linux-64=2.28
  - meson>=1.0
  - ninja
  - pkg-config
  - python>=3.11
  - meson-python
  - numpy
  - pip
  # Its npm fetches Chart.js, which conda-forge lacks.
  - nodejs
  - bzip2
  - expat
  - fftw
  - gnutls
  - jansson>=2.14
  - libcurl>=7.76
  - liblzma-devel
  - libmicrohttpd>=0.9.75
  - libnetcdf
  - libsqlite
  - openmpi
  - zlib
  - zstd

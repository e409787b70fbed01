# The oldest tools and libraries that docs/install.md says are tested, and the other MPI.
name: trajd-oldest
channels:
  - conda-forge
  - nodefaults
dependencies:
  - binutils
  - gcc=9
  - sysroot_linux-64=2.28
  - meson=1.0
  - ninja
  - pkg-config
  - python=*=*cpython
  - bzip2
  - check
  - expat=2.2
  - fftw
  - gnutls=3.6
  - jansson=2.14.0
  - libcurl=7.76.0
  - libmicrohttpd=0.9.75
  - libnetcdf=4.7
  - mpich
  - sqlite=3.34
  - xz=5.2
  - zlib
  - zstd=1.4

# The conda packages of this tree; see docs/install.md. A package holds a copy of its recipe's whole
# folder, so this is not at the top.
context:
  version: "0.1.0"
  # This sysroot lets the packages run on any Linux with glibc 2.28 or later.
  sysroot: sysroot_${{ target_platform }} 2.28.*
  mpi_package: ${{ mpi | default("openmpi") }}
  # The build hides the caller's variables, and npm needs this one where a site has its own authority.
  certificates: ${{ env.get("NODE_EXTRA_CA_CERTS", default="") }}

recipe:
  name: trajd
  version: ${{ version }}

source:
  path: ../..
  # An unpacked archive has no .git, and .gitignore then does not count.
  filter:
    exclude: ["build/**", "build-*/**", "docker/**"]

build:
  number: 0
  skip: not linux

outputs:
  - package:
      name: trajd
    build:
      script:
        content: packaging/recipe/build-package trajd
        env:
          NODE_EXTRA_CA_CERTS: ${{ certificates }}
      python:
        # The package loads its library through ctypes, so one build serves every Python.
        version_independent: true
    requirements:
      build:
        - ${{ compiler("c") }}
        - ${{ sysroot }}
        - meson >=1.0
        - ninja
        - nodejs
        - pkg-config
      host:
        - bzip2
        - expat
        - fftw
        - gnutls
        - jansson >=2.14
        - libcurl >=7.76
        - libgomp
        - liblzma-devel
        - libmicrohttpd >=0.9.75
        - libnetcdf
        - libsqlite
        - zlib
        - zstd
        - meson-python
        - numpy
        - pip
        - python
      run:
        - numpy >=1.21
        - python >=3.9
      ignore_run_exports:
        from_package: [numpy, python]
    tests:
      - package_contents:
          include: [trajd/trajd.h]
          lib: [trajd]
      - python:
          imports: [trajd]
      - script: bash tests/install/three-doors "$PREFIX"
        files:
          source: [tests/install/three-doors]
        requirements:
          run: [curl, jq]

  # It is apart so that trajd alone brings no mpirun that would hide a cluster's own.
  - package:
      name: trajd-mpi
    build:
      script:
        content: packaging/recipe/build-package trajd-mpi
        env:
          NODE_EXTRA_CA_CERTS: ${{ certificates }}
      string: ${{ mpi_package }}_h${{ hash }}_0
    requirements:
      build:
        - ${{ compiler("c") }}
        - ${{ sysroot }}
        - meson >=1.0
        - ninja
        - nodejs
        - pkg-config
      host:
        - bzip2
        - expat
        - fftw
        - gnutls
        - jansson >=2.14
        - libcurl >=7.76
        - libgomp
        - liblzma-devel
        - libmicrohttpd >=0.9.75
        - libnetcdf
        - libsqlite
        - zlib
        - zstd
        - ${{ mpi_package }}
      run:
        - ${{ pin_subpackage("trajd", exact=True) }}
    tests:
      - script: trajd-mpi --version

about:
  summary: When and where a particle melts, from a molecular-dynamics trajectory
  # The source is under the MIT licence, and so is Chart.js. The binaries link FFTW.
  license: MIT AND GPL-2.0-or-later
  license_file: [LICENSE, chart.js/LICENSE.md]

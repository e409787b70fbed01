# What the tests need besides environment.yml. conda-forge has no Chromium for the dashboard's.
name: trajd-build
channels:
  - conda-forge
  - nodefaults
dependencies:
  - check
  - curl
  - git
  - groff
  - gxx
  - jq
  - lammps=*=cpu*
  - nginx
  - openssl
  - perl
  - xz
  - ase
  - h5py
  - ipykernel
  - jsonschema
  - mdanalysis
  - mypy
  - nbclient
  - nbformat
  - selenium
  - tuspy

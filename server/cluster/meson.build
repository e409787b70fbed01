# Finds an MPI. The wrapper comes first, since it belongs to the mpirun beside it, and since every
# MPI's wrapper answers -show. Meson's own search knows only Open MPI in its older releases.
mpi = dependency('', required: false)
if get_option('mpi').disabled()
  subdir_done()
endif

mpi_candidates = []
mpicc = find_program(get_option('mpicc'), required: get_option('mpicc') != 'mpicc')
if mpicc.found()
  mpi_compile_args = []
  # conda's linker does not look where a cluster's MPI has the libraries that it needs itself.
  mpi_link_args = ['-Wl,--allow-shlib-undefined']
  previous = ''
  foreach word : run_command(mpicc, '-show', check: false).stdout().replace('"', '').split()
    if word.startswith('-I')
      mpi_compile_args += '-isystem' + word.substring(2)
    elif previous == '-Xlinker'
      mpi_link_args += '-Wl,' + word
    elif word.substring(0, 2) in ['-L', '-l'] or word.startswith('-Wl,')
      mpi_link_args += word
    endif
    previous = word
  endforeach
  mpi_candidates += declare_dependency(compile_args: mpi_compile_args, link_args: mpi_link_args)
endif
if get_option('mpicc') == 'mpicc'
  # The last needs no flags, as where the compiler itself is the wrapper.
  mpi_candidates += [
    dependency('ompi-c', 'mpich', method: 'pkg-config', required: false, include_type: 'system'),
    declare_dependency(),
  ]
endif

mpi_program = '''
#include <mpi.h>
int main(void) { MPI_Request request; return MPI_Ibarrier(MPI_COMM_WORLD, &request); }
'''
foreach candidate : mpi_candidates
  if candidate.found() and cc.links(mpi_program, dependencies: candidate, name: 'MPI 3')
    mpi = candidate
    subdir_done()
  endif
endforeach
if get_option('mpi').enabled() or get_option('mpicc') != 'mpicc'
  error('trajd-mpi needs MPI 3 or later. Put its mpicc on PATH, or name one with -Dmpicc=FILE.')
endif

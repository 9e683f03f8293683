core_sources += files(
  'adapt.c',
  'bifurcations.c',
  'branch-set.c',
  'branch.c',
  'context.c',
  'continuation.c',
  'limits.c',
  'names.c',
  'periodic-ends.c',
  'periodic.c',
  'refine.c',
  'stepping.c',
  'switching.c',
)

# A kind of branch, as listed in continuation.h.
foreach line : import('fs').read('continuation.h').split('SAL_BRANCH_KINDS(X)')[1].split('\n\n')[0].split('\n')
  if line.strip().startswith('X(')
    core_sources += files(line.split(', ')[1].split(')')[0] + '-problem.c')
  endif
endforeach

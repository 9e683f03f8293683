core_sources += files('accumulator.c', 'observables.c', 'sampler.c', 'sliding.c')

# The third column of the table of reductions names the file that defines each.
definitions = []
foreach line : import('fs').read('../../model/reductions.h').split('\n')
  if line.strip().startswith('X(') and line.split(', ')[2] not in definitions
    definitions += line.split(', ')[2]
    core_sources += files('reduce-@0@.c'.format(definitions[-1]))
  endif
endforeach

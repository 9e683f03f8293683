core_sources += files('decimal.c', 'startup.c')
core_sources += files('graph-derive.c', 'graph-evaluate.c', 'graph-walk.c', 'graph.c', 'ops.c')

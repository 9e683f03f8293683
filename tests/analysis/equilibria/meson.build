foreach name : ['conserved', 'equilibria', 'region']
  core_tests += 'analysis/equilibria' / name
endforeach

# The test fixtures are full of deliberate faults. Only examples/ is reviewed.
ignore: ['test/**', 'bench/**']

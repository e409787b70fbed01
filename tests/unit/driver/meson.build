unit_tests += {'driver-lists': files('lists.c', '../structure/specimens.c', '../pairs/scenes.c')}

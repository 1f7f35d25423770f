[ab]*ab

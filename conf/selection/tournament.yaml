_target_: memopt.selection.Tournament
entrants: ${oc.select:paper.tournament.entrants,2}

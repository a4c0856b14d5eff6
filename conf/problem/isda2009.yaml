# The scalability test that SOCO'2011 grew from, as Molina, Lozano and Herrera ran it.
defaults:
  - soco2011
  - _self_
function: [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11]
dim: 50
shift_f7_to_f11: false

\ Which depots to open, how many vans to keep at each, and what to ship to four towns.
Minimize
 cost: 400 open_north + 520 open_mid + 350 open_south
  + 90 vans_north + 80 vans_mid + 95 vans_south
  + 2 north_a + 3.5 north_b + 6 north_c + 8 north_d
  + 4 mid_a + 2.5 mid_b + 3 mid_c + 4.5 mid_d
  + 9 south_a + 6 south_b + 2.5 south_c + 2 south_d
Subject To
 town_a: north_a + mid_a + south_a >= 62.5
 town_b: north_b + mid_b + south_b >= 48
 town_c: north_c + mid_c + south_c >= 71
 town_d: north_d + mid_d + south_d >= 55.5
 load_north: north_a + north_b + north_c + north_d - 35 vans_north <= 0
 load_mid: mid_a + mid_b + mid_c + mid_d - 35 vans_mid <= 0
 load_south: south_a + south_b + south_c + south_d - 35 vans_south <= 0
 yard_north: vans_north - 4 open_north <= 0
 yard_mid: vans_mid - 5 open_mid <= 0
 yard_south: vans_south - 4 open_south <= 0
General
 vans_north vans_mid vans_south
Binary
 open_north open_mid open_south
End

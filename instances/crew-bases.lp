\ Cover four flights, with at most 9 hours flown from the northern base.
Minimize
 cost: 4 north1 + 4 north2 + 6 south1 + 7 south2 + 5 south3 + 6 south4
Subject To
 flight1: north1 + south1 + south3 = 1
 flight2: north1 + south1 + south4 = 1
 flight3: north2 + south2 + south3 = 1
 flight4: north2 + south2 + south4 = 1
 north_hours: 5 north1 + 6 north2 <= 9
Binary
 north1 north2 south1 south2 south3 south4
End

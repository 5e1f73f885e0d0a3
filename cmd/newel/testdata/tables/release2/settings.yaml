column:
  name: Guest
  start: Arrival
  duration: Nights
  profit: Price
  mandatory: Promised
  latest-start: Latest arrival

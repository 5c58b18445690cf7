* A current-steering driver, to take the place of the ideal one in a deck of `ora2spice eye`.
* `bits` runs from -1 to 1 V.
.subckt driver bits p n ohms=50
.model nch nmos level=1 vto=0.4 kp=300u lambda=0.1 cgso=3e-10 cgdo=3e-10
vdd vdd 0 1.8
vmiddle middle 0 0.8
ehigh high middle bits 0 0.3
elow low middle bits 0 -0.3
mp p low tail 0 nch l=0.13u w=30u
mn n high tail 0 nch l=0.13u w=30u
itail tail 0 10m
rp vdd p {ohms}
rn vdd n {ohms}
.ends

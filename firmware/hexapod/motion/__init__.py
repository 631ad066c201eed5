"""Where the body and the feet are at each moment. docs/inside.md has the map.

Records:   postures, plans, gaits, stride
Knowing:   workspace (with solver, reach and spacing): what the legs can do in a posture
Planning:  planner (with path and restance): from a wish to a Plan or a Refusal; nothing changes
Running:   body (with move, walker and step) runs a Plan, a tick at a time; joints bypasses it

Lengths are in mm. The floor is at z = 0, and a point on it is the complex number x + yj, so that
adding shifts it, multiplying turns it and abs() measures it.
"""

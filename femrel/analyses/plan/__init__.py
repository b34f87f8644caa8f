"""`plan`: the cheapest set of repairs and times with which a structure, or each truss of a roof, meets its target.

A *plan* gives some of the candidates a time each. There are too many plans to follow the life of each, and a repair can
harm. So the search takes the cheapest plan that is not yet ruled out, and either confirms it or rules it out together
with all the plans that fail for the same reason. This is logic-based Benders decomposition, with a subproblem for each
truss. A truss's *part* of a plan is its own repairs and those of the whole roof.

    trusses       the trusses that the plan is for, of which a single structure has one
    candidates    the candidates, the times and the cost of a plan
    cheapest      the cheapest plan that is not ruled out, as a mixed-integer linear program
    proposals     that program for a roof, divided among its trusses
    lives         the life of one plan, with a sample of its failures
    runner        such lives on the workers, kept in a `checkpoint`, and the life that confirms the answer
    trials        one plan tried on the failures of another, which takes far less than a life
    exclusions    the plans that such failures rule out
    neighbours    the plans with a repair more or less than a given one
    search        those steps for one truss, within its budget
    roof_search   the loop that proposes plans to all the trusses
    outcomes      what a plan achieves in a truss, and for the roof
    alternatives  a few cheaper and dearer plans
    build         the result, with its `works` and its `warnings`
"""

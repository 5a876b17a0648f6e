"""From finished seams and laboratory samples to a resource statement.

`composites` averages the samples of each intercept, and `qualities` interpolates those averages for each ply.
`working_sections` joins the plies and weighs them. `partition` cuts the sections along every limit in the project's
`rules`, and `statement` adds the pieces up. `result` holds what a build keeps.
"""

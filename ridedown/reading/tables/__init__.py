"""The one table reader, and the checks that several kinds of table share.

`grid` gives the cells of a file, a workbook or a DataFrame. `sections` gives each row a role,
`headers` gives each column a key, and `typist` gives each cell a value. `table` runs those steps
for a `layout`, which describes one kind of table.
"""

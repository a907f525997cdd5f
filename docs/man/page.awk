# Lifts each heading by a level, and turns tables into definition lists.
function cells(line, into,    count, i) {
	gsub(/\\\|/, "\001", line)
	count = split(line, into, / *\| */)
	for (i = 1; i <= count; i++)
		gsub(/\001/, "|", into[i])
	return count - 1
}

/^```/ { fenced = !fenced }
fenced { print; next }
/^## / { print "# " ($2 ~ /^\[/ ? substr($0, 4) : toupper(substr($0, 4))); next }
/^###/ { print substr($0, 2); next }
!/^\|/ { row = 0; print; next }
++row == 1 { cells($0, heads) }
row > 2 {
	last = cells($0, cell)
	# A table whose first heading is empty compares its columns, so the last one needs its name too.
	named_all = heads[2] == ""
	text = named_all ? "" : cell[last]
	for (i = 3; i < last + named_all; i++) {
		if (cell[i] != "")
			text = text (text ~ /^$|\.$/ ? " " : ". ") heads[i] ": " cell[i]
	}
	print cell[2] (text == "" ? "" : "\n: " text) "\n"
}

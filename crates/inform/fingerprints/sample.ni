"Sample"

[Inform 10 leaves out the routines that a story cannot reach, so this uses each one that throck knows. It is never played.]

The Store is a room. A crate is a container in the Store. A thing can be marked. A thing has a number called weight.

Table of Stock
item (text)	count (number)	place (object)
"nails"	12	crate
with 3 blank rows

Labelling relates one text to one number. The verb to label means the labelling relation.

The pending order is a stored action that varies.

When play begins:
	let words be "some [weight of the crate] words";
	now words is the substituted form of words;
	now words labels 3;
	if words labels 4, say "[words in upper case] [number of characters in words] [word number 2 in words]";
	replace the word "some" in words with "few";
	replace character number 1 in words with "F";
	if words matches the regular expression "(f.w)+", say text matching subexpression 1;
	replace the regular expression "\d" in words with "n";
	let names be a list of texts;
	add words to names;
	add "first" at entry 1 in names;
	sort names;
	remove entry 1 from names;
	say "[entry 1 of names] [number of entries in names]";
	if the crate is marked, now the pending order is the action of taking the crate;
	if there is a count of 12 in the Table of Stock:
		choose the row with a count of 12 in the Table of Stock;
		say item entry;
	if there is a place corresponding to a count of 12 in the Table of Stock, say "placed";
	sort the Table of Stock in count order;
	repeat through the Table of Stock:
		say count entry.

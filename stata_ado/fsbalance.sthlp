{smcl}
{* *! finestrat 0.2.0: generated from the command table. Do not edit.}{...}
{vieweralsosee "finestrat" "help finestrat"}{...}
{viewerjumpto "Syntax" "fsbalance##syntax"}{...}
{viewerjumpto "Description" "fsbalance##description"}{...}
{viewerjumpto "Options" "fsbalance##options"}{...}
{viewerjumpto "Examples" "fsbalance##examples"}{...}
{viewerjumpto "Stored results" "fsbalance##results"}{...}
{title:Title}

{phang}
{bf:fsbalance} {hline 2} Compare the arms, and the sample with its pool
{p_end}


{marker syntax}{...}
{title:Syntax}

{p 8 16 2}
{cmd:fsbalance} [{it:covariates}] {ifin} [{cmd:,} {it:options}]
{p_end}

{synoptset 28 tabbed}{...}
{synopthdr}
{synoptline}
{synopt:{cmdab:match:on}{cmd:(}{it:varlist}{cmd:)}}Variables that were matched on, to compare and mark as such{p_end}
{synopt:{cmdab:as:signment}{cmd:(}{it:varname}{cmd:)}}The arm that each unit was assigned to{p_end}
{synopt:{cmdab:cont:rol}{cmd:(}{it:value}{cmd:)}}The value of assignment that marks the control arm, unless it is 0{p_end}
{synopt:{cmdab:str:ata}{cmd:(}{it:varlist}{cmd:)}}Strata whose treated shares differ, for data without fs_prob{p_end}
{synopt:{cmd:plot}{cmd:(}{it:filename}{cmd:)}}Draw the result to this .png, .svg or .pdf file{p_end}
{synopt:{cmd:table}{cmd:(}{it:filename}{cmd:)}}Write the main table to this .tex, .docx, .xlsx, .html, .md or .csv file{p_end}
{synopt:{cmd:digits}{cmd:(}{it:#}{cmd:)}}The table's decimals, from 0 to 15{p_end}
{synopt:{cmd:labels}{cmd:(}{it:strings}{cmd:)}}Labels for the table, each as "column=Label"{p_end}
{synopt:{cmd:replace}}Replace files that exist already{p_end}
{synoptline}
{p2colreset}{...}

{p 4 6 2}
{it:covariates}: The baseline variables to compare.
{p_end}


{marker description}{...}
{title:Description}

{pstd}
Gives each variable's mean in each arm and its standardized difference from control. On
sampled data it also compares the sample with the pool. Units are weighted where their
probabilities differ. It gives no p-values: on variables that were matched, the usual
tests almost never reject.
{p_end}

{pstd}
Covariates and matching variables may be strings, which are categories, or factor
variables; see {help fvvarlist}.
{p_end}


{marker options}{...}
{title:Options}

{phang}
{cmdab:match:on}{cmd:(}{it:varlist}{cmd:)} {hline 2} Variables that were matched on, to
compare and mark as such.
{p_end}

{phang}
{cmdab:as:signment}{cmd:(}{it:varname}{cmd:)} {hline 2} The arm that each unit was
assigned to. The default is fs_arm.
{p_end}

{phang}
{cmdab:cont:rol}{cmd:(}{it:value}{cmd:)} {hline 2} The value of assignment that marks the
control arm, unless it is 0.
{p_end}

{phang}
{cmdab:str:ata}{cmd:(}{it:varlist}{cmd:)} {hline 2} Strata whose treated shares differ,
for data without fs_prob.
{p_end}

{phang}
{cmd:plot}{cmd:(}{it:filename}{cmd:)} {hline 2} Draw the result to this .png, .svg or .pdf
file. {cmd:plot(}{it:filename}{cmd:, replace)} writes over an existing file.
{p_end}

{phang}
{cmd:table}{cmd:(}{it:filename}{cmd:)} {hline 2} Write the main table to this .tex, .docx,
.xlsx, .html, .md or .csv file. {cmd:table(}{it:filename}{cmd:, replace)} writes over an
existing file.
{p_end}

{phang}
{cmd:digits}{cmd:(}{it:#}{cmd:)} {hline 2} The table's decimals, from 0 to 15. By default
they suit each figure.
{p_end}

{phang}
{cmd:labels}{cmd:(}{it:strings}{cmd:)} {hline 2} Labels for the table, each as
"column=Label". The default is the data's.
{p_end}

{phang}
{cmd:replace} {hline 2} Replace files that exist already.
{p_end}


{marker examples}{...}
{title:Examples}

{pstd}
Click to run. The data are simulated, and replace yours.
{p_end}

{pstd}
Balance in a trial stratified by village
{p_end}
{phang2}. {stata `"fsexample trial, clear"'}{p_end}
{phang2}. {stata `"fsbalance savings_before income age female, assignment(offered) strata(village)"'}{p_end}


{marker results}{...}
{title:Stored results}

{pstd}
{cmd:fsbalance} stores those of the following that apply in {cmd:r()}. A table is a
matrix, and its columns of text are macros named {it:table}{cmd:_}{it:column}. One of over
800 rows is not stored.
{p_end}

{synoptset 28 tabbed}{...}
{syntab:Scalars}
{synopt:{cmd:r(N)}}number of rows with an arm, or sampled if there are no arms{p_end}
{synopt:{cmd:r(max_std_diff)}}the largest absolute standardized difference in the main table{p_end}
{synopt:{cmd:r(format)}}version of the result's layout{p_end}
{syntab:Macros}
{synopt:{cmd:r(notes)}}every remark on the result, warnings included{p_end}
{synopt:{cmd:r(warnings)}}a list of the warnings, each with a code and a message, as JSON{p_end}
{syntab:Matrices}
{synopt:{cmd:r(arms)}}the rows in each arm{p_end}
{synopt:{cmd:r(balance)}}each variable's means by arm and standardized differences from control{p_end}
{synopt:{cmd:r(sample)}}each variable's means in the pool and the sample, and their difference{p_end}
{p2colreset}{...}

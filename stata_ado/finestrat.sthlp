{smcl}
{* *! finestrat 0.2.0: generated from the command table. Do not edit.}{...}
{viewerjumpto "Commands" "finestrat##commands"}{...}
{viewerjumpto "Setup" "finestrat##setup"}{...}
{viewerjumpto "Testing" "finestrat##testing"}{...}
{viewerjumpto "References" "finestrat##references"}{...}
{title:Title}

{phang}
{bf:finestrat} {hline 2} Design stratified experiments and get the standard errors that
the design has earned
{p_end}


{marker commands}{...}
{title:Commands}

{synoptset 16 tabbed}{...}
{synopt:{helpb fslate}}Effect on compliers, with the standard error that the design has earned{p_end}
{synopt:{helpb fsate}}Average treatment effect, with the standard error that the design has earned{p_end}
{synopt:{helpb fsrandtest}}Randomization test that redraws by the design{p_end}
{synopt:{helpb fsbalance}}Compare the arms, and the sample with its pool{p_end}
{synopt:{helpb fsivreg}}Conventional two-stage least squares, as ivregress computes it{p_end}
{synopt:{helpb fscrosscheck}}Check the ivregress results in a Stata log against the data{p_end}
{synopt:{helpb fsmatch}}Form groups of similar units{p_end}
{synopt:{helpb fsassign}}Draw treatment within matched groups or strata{p_end}
{synopt:{helpb fssample}}Draw a representative sample from a pool{p_end}
{synopt:{helpb fsdescribe}}Summarize and plot a saved design{p_end}
{synopt:{helpb fsplan}}Choose the share to treat, the sampling rates and what to match on{p_end}
{synopt:{helpb fspower}}Power, minimum detectable effect or sample size{p_end}
{synopt:{helpb fscompare}}Simulate designs and estimators on your own data{p_end}
{synopt:{helpb fstable}}Table of one or more results, for LaTeX, Word, Excel, HTML or Markdown{p_end}
{synopt:{helpb fsreport}}One HTML page on the whole trial, for a co-author{p_end}
{synopt:{helpb fsexample}}Load a simulated table to try the commands on{p_end}
{p2colreset}{...}

{marker setup}{...}
{title:Setup}

{pstd}
The commands call finestrat's engine, a Python package, of version 0.2.0 or later. After
installing or upgrading it, run {cmd:finestrat setup stata} in a terminal and type
{cmd:discard} in Stata. Then {stata finestrat} shows which engine answers. In a terminal,
{cmd:finestrat doctor} says what is wrong and how to mend it.
{p_end}

{pstd}
Setup records which Python has the engine. To use another, put its full path in the global
macro {cmd:FINESTRAT_PYTHON} or in the environment variable of that name.
{p_end}

{pstd}
In batch mode on Windows, Stata starts no other programs, so finestrat goes through
{helpb python} there. That needs Stata 16 or later, and a Python that Stata knows of: see
{cmd:python search} and {cmd:python set exec}.
{p_end}


{marker testing}{...}
{title:Testing}

{pstd}
These commands have not yet been run in Stata itself, only in an interpreter of the part
of Stata's language that they use. The do-file {cmd:certify.do} checks them on your Stata,
against {helpb ivregress} and stored values, and writes a short report that you can send
us. {cmd:finestrat setup stata} says where it is.
{p_end}


{marker references}{...}
{title:References}

{phang}
Bai, Y. 2022. "Optimality of Matched-Pair Designs in Randomized Controlled Trials."
{p_end}

{phang}
Bugni, F., and M. Gao. "Inference under Covariate-Adaptive Randomization with Imperfect
Compliance."
{p_end}

{phang}
Cytrynbaum, M. 2023. "Optimal Stratification of Survey Experiments."
{p_end}

{phang}
Cytrynbaum, M. 2024. "Covariate Adjustment in Stratified Experiments."
{p_end}

{phang}
Cytrynbaum, M. 2026. "Fine Stratification of Survey Experiments."
{p_end}

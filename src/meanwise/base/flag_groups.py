"""The flags, grouped by what they are for, in the order in which they are shown."""

_GROUPS = {
    "To begin": "--group --parts --geometry --report --tables",
    "Which rows and columns": "--groups --where --exclude --merge --rank --min-prevalence --log2",
    "The design": "--by --subject --adjust-for --weights --reference",
    "Zeros and non-detects": "--zeros --limits",
    "The power wanted": "--effect --term --target --sizes --replicates",
    "The test": "--test --calibration --alpha --alternative --resamples --adaptive --trend "
    "--presence --check-size",
    "Which groups and parts differ": "--pairs --correction --interval --sbp --balance-test",
    "Output": "--out --figures --total --json --verbose",
    "Reading the file": "--metadata --id --transpose --sheet --header-row --encoding --separator "
    "--decimal",
    "Cells that are not plain numbers": "--missing --blank --nd --above --negatives",
    "Long tables and labels": "--names-from --values-from --flag-from --occasions --label",
    "Running": "--seed --jobs --scheduler -h",
}
GROUP_OF = {flag: title for title, flags in _GROUPS.items() for flag in flags.split()}

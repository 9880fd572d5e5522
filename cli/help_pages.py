"""What each page of help holds: the groups of its options, and its two examples."""

from typing import NamedTuple

Groups = dict[str, str]
"""The names in each group, separated by blanks, under the group's title."""


class Page(NamedTuple):
    """A command's own `groups`, and the lines of its `examples` under a sentence for each.

    The examples must work as they stand, one after the other in an empty folder, and in any shell.
    """

    groups: Groups
    examples: dict[str, list[str]]


COMMON = "Common options"

# A command that reads an instance has these after its own groups. An option is shown only in the first that names it.
INSTANCE_GROUPS: Groups = {
    "Vehicles and depots": "--capacity --vehicles --fleet --depots --limit --reloads --reload-time",
    "Demand": "--alpha --spread --distribution --correlation --shortage --collect",
    "Orders": "--orders --date --split --partial --customers",
    "Costs": "--vehicle-cost --distance-cost --waiting-cost --late-cost",
    "Roads and speed": "--roads --profile --distances --durations --speed --speed-factor --rounding",
    "Rules for routes": "--departure --max-duration --max-distance --max-driving --max-stops --break --break-window "
    "--balance --deliveries-first",
    "Uncertain times": "--travel-noise --service-noise --time-correlation",
    "Reading a table": "--column --sheet --depot --depot-at --depot-hours --time-unit --time-zone --hidden-rows "
    "--encoding",
    "A firm's settings": "--settings --save-settings",
}
ABOUT_INSTANCE_GROUPS = (
    "The groups below describe the instance. A default applies only if no plan, settings file or input file "
    "gives a value. A switch is off by default. If one of those files turns it on, its --no- form turns it off."
)

PROGRAM = Page(
    {
        "Plan routes": "solve sweep exact serve",
        "Check and drive a plan": "audit simulate report dispatch",
        "Prepare the input": "example convert fit generate fetch",
        "Compare methods": "bench summary plot tables crosscheck",
    },
    {
        "Plan a bundled example of 24 shops, and write a report for a browser:": [
            "fuzzyvrp sweep city --time-limit 5 --report plan.html"
        ],
        "Write that example as a workbook, fill in your own customers, and plan them:": [
            "fuzzyvrp convert city mine.xlsx",
            "fuzzyvrp solve mine.xlsx --output stops.xlsx",
        ],
    },
)

_PLAN_THE_CITY = "fuzzyvrp solve city --alpha 0.5 --iterations 5000 -o plan.json"
_RUN_A_CAMPAIGN = "fuzzyvrp bench city --algorithm igwo --algorithm avns --runs 3 -o runs.jsonl"

PAGES = {
    "example": Page(
        {},
        {
            "Write the example firm into a new folder:": ["fuzzyvrp example firm"],
            "Then plan one of its days. Its map needs the extra 'roads':": [
                "fuzzyvrp solve --settings firm/firm.toml --date 2031-03-17"
            ],
        },
    ),
    "solve": Page(
        {
            COMMON: "--output --report --capacity --fleet --roads --alpha --time-limit --settings",
            "The search": "--algorithm --iterations --seed --workers --bound",
            "Changing a plan": "--start --keep --lock",
            "Planning for the real day": "--objective --max-late --policy --simulate",
        },
        {
            "Plan the example city, and write a stop list and a report:": [
                "fuzzyvrp solve city --output stops.xlsx --report plan.html"
            ],
            "Plan it with smaller vehicles that may go back to reload:": [
                "fuzzyvrp solve city --capacity 80 --reloads --reload-time 15"
            ],
        },
    ),
    "sweep": Page(
        {
            COMMON: "--output --report --capacity --fleet --roads --max-late --time-limit --settings",
            "The comparison": "--alpha --scenarios --policy --seed --workers",
        },
        {
            "Recommend a plan for the example city, and write a report:": [
                "fuzzyvrp sweep city --time-limit 5 --report plan.html"
            ],
            "Compare only two levels, and keep the plan that is recommended:": [
                "fuzzyvrp sweep city --alpha 0.5 --alpha 0.8 --output plan.json"
            ],
        },
    ),
    "exact": Page(
        {
            COMMON: "--output --report --formulation --time-limit --customers --alpha",
            "The proof": "--start --write-model --seed --workers",
        },
        {
            "Prove the optimum of the example with 8 customers:": ["fuzzyvrp exact small --output proof.json"],
            "Solve its first 5 customers by the paper's own model:": [
                "fuzzyvrp exact small --customers 5 --formulation paper"
            ],
        },
    ),
    "serve": Page(
        {COMMON: "--roads --port --data --tiles", "Serving other computers and phones": "--host --url"},
        {
            "Serve the page to this computer alone:": ["fuzzyvrp serve"],
            "Use another port, and keep the plans in a folder of your choice:": [
                "fuzzyvrp serve --port 8080 --data plans"
            ],
        },
    ),
    "audit": Page(
        {COMMON: "--output --settings"},
        {
            "Make a plan, and check it:": [_PLAN_THE_CITY, "fuzzyvrp audit city plan.json"],
            "Write it as a stop list, which you may edit, and check that list:": [
                "fuzzyvrp convert plan.json stops.xlsx --instance city",
                "fuzzyvrp audit city stops.xlsx",
            ],
        },
    ),
    "simulate": Page(
        {
            COMMON: "--output --report --policy --scenarios --settings",
            "The days and the policies": "--demands --seed --trace --threshold --time-limit",
        },
        {
            "Make a plan, and see how it fares under each policy:": [
                _PLAN_THE_CITY,
                "fuzzyvrp simulate city plan.json",
            ],
            "See how one policy fares if driving times vary too:": [
                "fuzzyvrp simulate city plan.json --policy restock --travel-noise 0.25"
            ],
        },
    ),
    "report": Page(
        {COMMON: "--output --settings"},
        {
            "Make a plan, and write report.html for it:": [_PLAN_THE_CITY, "fuzzyvrp report city plan.json"],
            "Add the risks that a simulation finds:": [
                "fuzzyvrp simulate city plan.json --output days.json",
                "fuzzyvrp report city plan.json days.json --output risks.html",
            ],
        },
    ),
    "dispatch": Page(
        {
            COMMON: "--state --time --vehicle --undo --review --output --settings",
            "An arrival": "--customer --demand --delivered --collected --left --reloaded --closed --until",
            "Breakdowns and re-planning": "--breakdown --move --replan --accept --move-cost --time-limit",
            "New and changed orders": "--add --change --cancel --at --windows --service --pickup --load --needs",
            "A new pair of pickup and delivery": "--to --to-at --to-windows --to-service",
            "How the day is run": "--policy --threshold --goods --max-late",
        },
        {
            "Make a plan, and enter that customer 007 wants 20:": [
                _PLAN_THE_CITY,
                "fuzzyvrp dispatch city plan.json --state day.json --customer 007 --demand 20",
            ],
            "Take vehicle 2 out of that day, and share out its orders:": [
                "fuzzyvrp dispatch city plan.json --state day.json --breakdown 2",
                "fuzzyvrp dispatch city plan.json --state day.json --replan --accept",
            ],
        },
    ),
    "fit": Page(
        {COMMON: "--output --orders --date --column --plan --settings"},
        {
            "Write the example firm, and fit what its shops usually take:": [
                "fuzzyvrp example firm",
                "cd firm",
                "fuzzyvrp fit history.csv customers.csv",
            ],
            "Fit the demands for one day's orders, and write them as a table:": [
                "fuzzyvrp fit history.csv --settings firm.toml --date 2031-03-17 -o day.csv"
            ],
        },
    ),
    "convert": Page(
        {COMMON: "--output --instance --format --lossy"},
        {
            "Write the example city as a workbook, to fill in your own customers:": ["fuzzyvrp convert city mine.xlsx"],
            "Make a plan, and write it as a stop list:": [
                _PLAN_THE_CITY,
                "fuzzyvrp convert plan.json stops.xlsx --instance city",
            ],
        },
    ),
    "generate": Page(
        {COMMON: "--output --customers --layout --windows --spread --seed", "The file": "--format --lossy"},
        {
            "Make an instance of 200 customers:": ["fuzzyvrp generate 200 --output made.json"],
            "Make 50 customers in clusters, each with one window:": [
                "fuzzyvrp generate 50 --layout clustered --windows 1 --output clusters.json"
            ],
        },
    ),
    "fetch": Page(
        {COMMON: "--source"},
        {
            "Download the instances:": ["fuzzyvrp fetch"],
            "Then plan one of them by its name, with the paper's spread on demands:": [
                "fuzzyvrp solve cm108 --spread 0.25"
            ],
        },
    ),
    "bench": Page(
        {
            COMMON: "--output --algorithm --runs --time-limit --iterations --alpha --spread",
            "Running the campaign": "--seed --workers --scheduler",
        },
        {
            "Compare the paper's search with a rival, in three runs each:": [_RUN_A_CAMPAIGN],
            "Run the default search on two instances, at two levels of alpha:": [
                "fuzzyvrp bench small city --alpha 0.5 --alpha 1 --output levels.jsonl"
            ],
        },
    ),
    "summary": Page(
        {COMMON: "--output --format --paper"},
        {
            "Run a campaign, and print its statistics:": [_RUN_A_CAMPAIGN, "fuzzyvrp summary runs.jsonl"],
            "Write them for LaTeX, in the layout of the paper's Table 1:": [
                "fuzzyvrp summary runs.jsonl --paper --output table.tex"
            ],
        },
    ),
    "plot": Page(
        {COMMON: "--output --instance --route"},
        {
            "Run a campaign, and plot how its searches converge:": [
                _RUN_A_CAMPAIGN,
                "fuzzyvrp plot runs.jsonl --output convergence.png",
            ],
            "Make a plan, simulate it, and plot the first day:": [
                _PLAN_THE_CITY,
                "fuzzyvrp simulate city plan.json --policy dtd --trace trace.json",
                "fuzzyvrp plot city trace.json --output day.png",
            ],
        },
    ),
    "tables": Page(
        {
            COMMON: "--table --runs --time-limit --output --format",
            "What is compared": "--instance --algorithm --scenarios --seed",
            "Running the campaign": "--log --workers --scheduler",
        },
        {
            "Download the instances, and rebuild Tables 2 and 3:": ["fuzzyvrp fetch", "fuzzyvrp tables"],
            "Rebuild Table 1 for two instances:": ["fuzzyvrp tables --table 1 --instance rm101 --instance cm101"],
        },
    ),
    "crosscheck": Page(
        {COMMON: "--output --customers --time-limit --search-time --scenarios --seed"},
        {
            "Check all methods on three bundled cases:": ["fuzzyvrp crosscheck"],
            "Check them on the first 5 customers of one instance:": [
                "fuzzyvrp crosscheck small --customers 5 --search-time 0.2"
            ],
        },
    ),
}

"""Where the operator is in a round, as a link keeps it."""

import param


class ReviewPlace(param.Parameterized):
    """The queue's filter and search, and the selected suggestion."""

    queue_filter = param.Selector(
        objects={
            "All drifters": "all",
            "To do": "to do",
            "With open suggestions": "open",
            "With new data": "new",
            "Reported in the last week": "live",
            "Silent for over a week": "silent",
        }
    )
    queue_search = param.String(doc="What has been typed to filter the queue")
    suggestion_start = param.String(doc="When the selected suggestion starts, in UTC, if one is")

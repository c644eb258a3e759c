"""What happens when I move the weights?"""

from riskcore.ui.pages.portfolio import show

show()

"""The stages of the chain, in order:

rates → positions → tank_cars → releases → gallons → fire → casualties → people
"""

# What a user's subclass of FrozenNetwork starts from. A track may give it the encoder's code.
extends: _network

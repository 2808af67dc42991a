# All classes in one experience: ordinary supervised learning.
name: all_at_once

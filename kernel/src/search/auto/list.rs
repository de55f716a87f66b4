//! A bounded list in the workspace, its capacity set by the problem.

use bytemuck::Pod;

use crate::arena::Arena;

pub(super) struct List<'w, T> {
    items: &'w mut [T],
    len: usize,
}

impl<'w, T: Pod> List<'w, T> {
    pub fn carve(capacity: usize, arena: &mut Arena<'w>) -> Self {
        Self { items: arena.take(capacity), len: 0 }
    }

    /// Lengthens the list by one item, which keeps whatever stood there.
    #[inline]
    pub fn grow(&mut self) -> Option<&mut T> {
        let item = self.items.get_mut(self.len)?;
        self.len += 1;
        Some(item)
    }

    #[inline]
    pub fn push(&mut self, item: T) -> Option<()> {
        self.grow().map(|place| *place = item)
    }

    #[inline]
    pub fn pop(&mut self) -> Option<T> {
        self.len = self.len.checked_sub(1)?;
        self.items.get(self.len).copied()
    }

    #[inline]
    pub fn clear(&mut self) {
        self.len = 0;
    }
}

impl<T> core::ops::Deref for List<'_, T> {
    type Target = [T];

    #[inline]
    fn deref(&self) -> &[T] {
        &self.items[..self.len]
    }
}

impl<T> core::ops::DerefMut for List<'_, T> {
    #[inline]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.items[..self.len]
    }
}
